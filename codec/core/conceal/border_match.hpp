// How well the previous frame, moved by a vector, fits the samples around a hole.
#pragma once

#include <array>

#include "conceal/progress.hpp"
#include "kernels/kernels.hpp"

namespace mendcast::conceal {

// What each side of a hole counts for; 0 leaves it out.
using SideWeights = std::array<float, 4>;

// Weights of neighbours that are not received; a received one counts 1.
struct TrustWeights {
  float concealed, preconcealed;
};

SideWeights weigh_by_trust(const Progress& progress, Place hole, TrustWeights weights);

// The received sides or, where there are none, the concealed ones.
SideWeights best_sides(const Progress& progress, Place hole);

struct Match {
  MotionVector mv;
  float error;                                 // the weighted mean absolute difference of a sample
  std::array<std::array<float, 2>, 4> halves;  // unweighted, for each half of each side
};

class Border {
 public:
  static constexpr int kDepth = 4;

  Border(const Damage& damage, Place hole, const SideWeights& weights);

  // Against the same band around the displaced block.
  Match outer_match(MotionVector mv) const;

  // The line next to the hole against the displaced block's own edge.
  float inner_error(MotionVector mv) const;

  // The weighted mean absolute difference across the band: how badly the border predicts itself.
  float roughness() const;

  const SideWeights& weights() const { return weights_; }

 private:
  // Lines of 16 above and below the hole, lines of kDepth beside it.
  using Band = std::array<uint8_t, 16 * kDepth>;

  // The sample that is `along` the side and `outwards` from the hole.
  int sample(Side side, int along, int outwards) const;

  const Kernels& kernels_ = kernels();
  const Frame& previous_;
  int x_, y_;
  SideWeights weights_;  // they sum to 1
  alignas(16) std::array<Band, 4> bands_;
};

}  // namespace mendcast::conceal
