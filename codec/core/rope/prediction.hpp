// Motion-compensated luma from a plane that has no border.
#pragma once

#include <array>

#include "rope/tracker.hpp"

namespace mendcast::rope {

inline Samples samples_at(const Luma& luma, int x, int y) {
  return {luma.samples.data + y * luma.samples.stride + x, luma.samples.stride};
}

inline bool all_equal(const std::array<MotionVector, 4>& vectors) {
  return vectors[0] == vectors[1] && vectors[0] == vectors[2] && vectors[0] == vectors[3];
}

// The macroblock at (x, y): a view of `reference` where that will do, and else of `scratch`.
Samples predict(uint8_t (&scratch)[256], const Luma& reference, int x, int y,
                const std::array<MotionVector, 4>& vectors);

}  // namespace mendcast::rope
