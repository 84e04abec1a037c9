// Motion compensation of one partition, for any vector however far outside it points.
#pragma once

#include <algorithm>

#include "kernels/kernels.hpp"
#include "picture/frame.hpp"
#include "picture/macroblock.hpp"

namespace mendcast {

// Writes the block at luma sample (x, y) of `target`; width and height are 4, 8 or 16. The borders
// of `reference` must be extended.
inline void predict_inter(const Kernels& k, const Frame& target, const Frame& reference, int x,
                          int y, int width, int height, MotionVector mv) {
  // Beyond the edge all samples repeat it, so a block far outside equals one just outside.
  const Plane& luma = reference.y();
  const int luma_x = std::clamp(x + (mv.x >> 2), -24, luma.width + 8);
  const int luma_y = std::clamp(y + (mv.y >> 2), -24, luma.height + 8);
  k.predict_luma[width_class(width)](target.y().at(x, y), target.y().stride,
                                     luma.at(luma_x, luma_y), luma.stride, height, mv.x & 3,
                                     mv.y & 3);

  const Plane& u = reference.u();
  const int chroma_x = std::clamp(x / 2 + (mv.x >> 3), -12, u.width + 4);
  const int chroma_y = std::clamp(y / 2 + (mv.y >> 3), -12, u.height + 4);
  k.predict_chroma[width_class(width)](target.u().at(x / 2, y / 2), target.v().at(x / 2, y / 2),
                                       target.u().stride, u.at(chroma_x, chroma_y),
                                       reference.v().at(chroma_x, chroma_y), u.stride, height / 2,
                                       mv.x & 7, mv.y & 7);
}

}  // namespace mendcast
