// Fills a macroblock with a smooth mix of several motion-compensated predictions.
#pragma once

#include <array>
#include <span>

#include "conceal/damage.hpp"

namespace mendcast::conceal {

struct Hypothesis {
  MotionVector mv;
  // At the top left, top right, bottom left and bottom right. Each corner's weights have a sum
  // above zero, and count in proportion to it.
  std::array<float, 4> weights;
};

void blend_predictions(const Damage& damage, Place at, std::span<const Hypothesis> hypotheses);

}  // namespace mendcast::conceal
