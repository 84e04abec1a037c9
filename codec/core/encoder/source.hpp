// The caller's picture, read in place. Past its edges the last samples repeat.
#pragma once

#include "encoder/candidate.hpp"
#include "picture/frame.hpp"

namespace mendcast::encoder {

struct SourcePlane {
  const uint8_t* data = nullptr;
  ptrdiff_t stride = 0;
  int width = 0;
  int height = 0;
};

using Source = std::array<SourcePlane, 3>;

void load_macroblock(Samples& samples, const Source& source, int mb_x, int mb_y);
void store_macroblock(const Frame& frame, const Samples& samples, int mb_x, int mb_y);

// Of each macroblock's visible luma.
std::vector<float> squared_errors(const SourcePlane& source, const Plane& coded);

}  // namespace mendcast::encoder
