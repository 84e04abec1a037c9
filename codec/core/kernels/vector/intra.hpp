// The vector twins of kernels/intra.cpp's plane and diagonal modes. The others only fill and copy.
#pragma once

#include "kernels/intra_geometry.hpp"
#include "kernels/kernels.hpp"
#include "simd/lanes.hpp"

namespace mendcast {
namespace {

constexpr int16_t kLaneNumbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

inline void plane16x16(uint8_t* samples, ptrdiff_t stride, Edges) {
  const IntraPlane plane = fit_plane<16>(samples, stride);
  Words line = splat(plane.start) + load_words(kLaneNumbers) * splat(plane.across);
  for (int y = 0; y < 16; ++y, line = line + splat(plane.down)) {
    store_bytes(samples + y * stride, narrow(line >> 5));
  }
}

inline void plane8x8(uint8_t* samples, ptrdiff_t stride, Edges) {
  const IntraPlane plane = fit_plane<8>(samples, stride);
  Words lines = join_halves(splat(plane.start), splat(plane.start + plane.down)) +
                load_words(kLaneNumbers, kLaneNumbers) * splat(plane.across);
  for (int y = 0; y < 8; y += 2, lines = lines + splat(2 * plane.down)) {
    store_lines<8>(samples + y * stride, stride, narrow(lines >> 5));
  }
}

// Every diagonal sample is (a + 2 b + c + 2) >> 2 of three samples of the border; the mean of two
// is the case a = c. The border is the left edge upwards (0 to 3), the corner (4), and the top
// (8 to 15).
struct Taps {
  uint8_t a[16], b[16], c[16];
};

template <int Mode>
constexpr Taps diagonal_taps() {
  const auto index = [](int place) {
    const int inside = place < -4 ? -4 : place > 8 ? 8 : place;
    return static_cast<uint8_t>(inside > 0 ? inside + 7 : inside + 4);
  };
  Taps taps{};
  for (int i = 0; i < 16; ++i) {
    const DiagonalSource source = diagonal_source(Mode, i % 4, i / 4);
    taps.a[i] = index(source.place + (source.between ? 1 : -1));
    taps.b[i] = index(source.place);
    taps.c[i] = index(source.place + 1);
  }
  return taps;
}

template <int Mode>
void diagonal(uint8_t* samples, ptrdiff_t stride, Edges edges) {
  static constexpr Taps kTaps = diagonal_taps<Mode>();
  constexpr Edges kNeeds = kIntra4x4Needs[Mode];
  uint64_t left = 0;
  uint32_t top = 0, top_right = 0;
  if constexpr (kNeeds & kLeftEdge) {
    for (int y = kNeeds & kTopLeftEdge ? -1 : 0; y < 4; ++y)
      left = left << 8 | samples[y * stride - 1];
  }
  if constexpr (kNeeds & kTopEdge) __builtin_memcpy(&top, samples - stride, 4);
  if constexpr (kNeeds == kTopEdge) {
    top_right = (top >> 24) * 0x01010101;
    if (edges & kTopRightEdge) __builtin_memcpy(&top_right, samples - stride + 4, 4);
  }
  const Bytes border = bytes_of(left, top | uint64_t{top_right} << 32);
  const auto tap = [&](const uint8_t* indices) { return widen(pick(border, load_bytes(indices))); };
  const Words sum = tap(kTaps.a) + (tap(kTaps.b) << 1) + tap(kTaps.c);
  store_lines<4>(samples, stride, narrow(round_shift<2>(sum)));
}

inline void install_intra(Kernels& table) {
  table.predict_intra16x16[3] = plane16x16;
  table.predict_intra_chroma[3] = plane8x8;
  table.predict_intra4x4[3] = diagonal<3>;
  table.predict_intra4x4[4] = diagonal<4>;
  table.predict_intra4x4[5] = diagonal<5>;
  table.predict_intra4x4[6] = diagonal<6>;
  table.predict_intra4x4[7] = diagonal<7>;
  table.predict_intra4x4[8] = diagonal<8>;
}

}  // namespace
}  // namespace mendcast
