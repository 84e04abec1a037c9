// Motion-compensated samples in a buffer of the caller's, for any vector.
#pragma once

#include <algorithm>

#include "kernels/kernels.hpp"
#include "picture/frame.hpp"
#include "picture/macroblock.hpp"

namespace mendcast::conceal {

// The luma block at (x, y), packed at `width` samples a line. Sizes are 4, 8 or 16.
inline void displaced_luma(const Kernels& k, uint8_t* block, const Frame& reference, int x, int y,
                           int width, int height, MotionVector mv) {
  const Plane& luma = reference.y();
  const uint8_t* source = luma.at(std::clamp(x + (mv.x >> 2), -24, luma.width + 8),
                                  std::clamp(y + (mv.y >> 2), -24, luma.height + 8));
  k.predict_luma[width_class(width)](block, width, source, luma.stride, height, mv.x & 3, mv.y & 3);
}

// The same for both chroma planes, in chroma samples. Sizes are 2, 4 or 8.
inline void displaced_chroma(const Kernels& k, uint8_t* u, uint8_t* v, const Frame& reference,
                             int x, int y, int width, int height, MotionVector mv) {
  const Plane& plane = reference.u();
  const int left = std::clamp(x + (mv.x >> 3), -12, plane.width + 4);
  const int top = std::clamp(y + (mv.y >> 3), -12, plane.height + 4);
  k.predict_chroma[width_class(2 * width)](u, v, width, plane.at(left, top),
                                           reference.v().at(left, top), plane.stride, height,
                                           mv.x & 7, mv.y & 7);
}

}  // namespace mendcast::conceal
