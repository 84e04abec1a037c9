// The standard's quantiser steps.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace mendcast {

inline constexpr int kMaxQp = 51;

// Table 8-15.
constexpr int chroma_qp(int luma_qp, int offset) {
  constexpr uint8_t kFrom30[] = {29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36,
                                 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39};
  const int index = std::clamp(luma_qp + offset, 0, kMaxQp);
  return index < 30 ? index : kFrom30[index - 30];
}

// How many of a raster position's row and column are odd; the transform's gain depends on it.
constexpr int gain_class(int position) { return position % 2 + position / 4 % 2; }

// What a level is multiplied by, for each QP and raster position (8.5.9, with flat matrices).
alignas(32) inline constexpr auto kDequantScale = [] {
  constexpr int kSteps[6][3] = {{10, 13, 16}, {11, 14, 18}, {13, 16, 20},
                                {14, 18, 23}, {16, 20, 25}, {18, 23, 29}};
  std::array<std::array<int16_t, 16>, kMaxQp + 1> scale{};
  for (int qp = 0; qp <= kMaxQp; ++qp) {
    for (int i = 0; i < 16; ++i) {
      scale[qp][i] = static_cast<int16_t>(kSteps[qp % 6][gain_class(i)] << (qp / 6));
    }
  }
  return scale;
}();

}  // namespace mendcast
