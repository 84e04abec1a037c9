// The loops of the built-in methods. Each finds the holes filled from the previous frame with zero
// motion, and leaves them so where it has nothing better to go on.
#pragma once

#include "conceal/border_match.hpp"
#include "conceal/damage.hpp"

namespace mendcast::conceal {

// From the samples of the same frame.
void conceal_bilinear(Damage& damage);
void conceal_directional(Damage& damage);
void conceal_by_content(Damage& damage);
void conceal_multidirectional(Damage& damage);

// From the previous frame, if there is one.
void conceal_by_side_match(Damage& damage);
void conceal_by_border_match(Damage& damage);
void conceal_by_weighted_match(Damage& damage, TrustWeights weights);

struct AdaptiveSettings {
  TrustWeights weights;
  // A hole is concealed spatially when its best match error passes
  // threshold + roughness_gain * (the roughness of its border).
  float threshold, roughness_gain;
  // Mixes the best few predictions, and the spatial one near the threshold, instead of taking one.
  bool blend;
};
void conceal_adaptively(Damage& damage, const AdaptiveSettings& settings);

// Carries the previous frame's motion on, times `persistence`, into a frame that is wholly lost.
void extrapolate_frame(Damage& damage, float persistence);

// Adds to each hole that was filled with motion the most probable prediction error, given the
// errors around it. `shrinkage` is how strongly that error is drawn to zero.
void refine_by_map(Damage& damage, float shrinkage);

}  // namespace mendcast::conceal
