// The second transform, over the DC coefficients of a macroblock's blocks in raster order.
#pragma once

#include <array>
#include <cstdint>

#include "tables/quantiser.hpp"

namespace mendcast {

// Both transforms are their own inverses, but for scale.
inline std::array<int, 16> hadamard4x4(const int16_t* values) {
  std::array<int, 16> result;
  for (int i = 0; i < 16; ++i) result[i] = values[i];
  const auto transform = [](int* v, int step) {
    const int sum01 = v[0] + v[step], difference01 = v[0] - v[step];
    const int sum23 = v[2 * step] + v[3 * step], difference23 = v[2 * step] - v[3 * step];
    v[0] = sum01 + sum23;
    v[step] = sum01 - sum23;
    v[2 * step] = difference01 - difference23;
    v[3 * step] = difference01 + difference23;
  };
  for (int i = 0; i < 4; ++i) transform(&result[4 * i], 1);
  for (int i = 0; i < 4; ++i) transform(&result[i], 4);
  return result;
}

inline std::array<int, 4> hadamard2x2(const int16_t* v) {
  return {v[0] + v[1] + v[2] + v[3], v[0] - v[1] + v[2] - v[3], v[0] + v[1] - v[2] - v[3],
          v[0] - v[1] - v[2] + v[3]};
}

// Turn levels into dequantised DC coefficients, in place (8.5.10 and 8.5.11).
inline void restore_luma_dc(int16_t* dc, int qp) {
  const auto sums = hadamard4x4(dc);
  const int64_t scale = kDequantScale[qp][0];
  for (int i = 0; i < 16; ++i) dc[i] = static_cast<int16_t>((sums[i] * scale + 2) >> 2);
}

inline void restore_chroma_dc(int16_t* dc, int qp) {
  const auto sums = hadamard2x2(dc);
  for (int i = 0; i < 4; ++i) dc[i] = static_cast<int16_t>((sums[i] * kDequantScale[qp][0]) >> 1);
}

}  // namespace mendcast
