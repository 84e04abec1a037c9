// One macroblock's 4x4 blocks with those around it, in grids eight cells wide, so that the block
// to the left is always at -1 and the one above at -8.
//
//        0  1  2  3  4  5  6  7
//     0           D  B  B  B  B      A: left    B: top
//     1  C        A  y  y  y  y      C: top right (one past the last B)
//     2  -        A  y  y  y  y      D: top left
//     3  -        A  y  y  y  y      -: right of the macroblock, never available
//     4  -        A  y  y  y  y
//     5     B  B        B  B
//     6  A  u  u     A  v  v
//     7  A  u  u     A  v  v
#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "picture/macroblock.hpp"

namespace mendcast {

inline constexpr int kCacheStride = 8;

// x and y count 4x4 blocks and may be -1.
constexpr int luma_cell(int x, int y) { return 12 + kCacheStride * y + x; }
constexpr int chroma_cell(int plane, int x, int y) { return 49 + 4 * plane + kCacheStride * y + x; }

// Predicts nC, which picks a block's coeff_token table (9.2.1).
class CountCache {
 public:
  // Also zeroes the macroblock's own counts.
  void load(const Neighbours& around) {
    cells_.fill(0);
    const uint8_t* top = around.top ? around.top->coefficient_counts.data() : kAbsent.data();
    const uint8_t* left = around.left ? around.left->coefficient_counts.data() : kAbsent.data();
    std::memcpy(&cells_[luma_cell(0, -1)], top + 12, 4);
    for (int y = 0; y < 4; ++y) cells_[luma_cell(-1, y)] = left[4 * y + 3];
    for (int plane = 0; plane < 2; ++plane) {
      std::memcpy(&cells_[chroma_cell(plane, 0, -1)], top + 18 + 4 * plane, 2);
      cells_[chroma_cell(plane, -1, 0)] = left[17 + 4 * plane];
      cells_[chroma_cell(plane, -1, 1)] = left[19 + 4 * plane];
    }
  }

  void store(Macroblock& mb) const {
    uint8_t* counts = mb.coefficient_counts.data();
    for (int y = 0; y < 4; ++y) std::memcpy(counts + 4 * y, &cells_[luma_cell(0, y)], 4);
    for (int i = 0; i < 4; ++i) {
      std::memcpy(counts + 16 + 2 * i, &cells_[chroma_cell(i / 2, 0, i % 2)], 2);
    }
  }

  uint8_t& operator[](int cell) { return cells_[cell]; }
  uint8_t operator[](int cell) const { return cells_[cell]; }

  int predict(int cell) const {
    const int sum = cells_[cell - 1] + cells_[cell - kCacheStride];
    return sum < kAbsentCount ? (sum + 1) >> 1 : sum % kAbsentCount;
  }

 private:
  static constexpr uint8_t kAbsentCount = 64;
  static constexpr std::array<uint8_t, 24> kAbsent = [] {
    std::array<uint8_t, 24> counts{};
    counts.fill(kAbsentCount);
    return counts;
  }();

  alignas(16) std::array<uint8_t, 64> cells_{};
};

// Predicts Intra4x4PredMode (8.3.1.1).
class IntraModeCache {
 public:
  // Takes Neighbours::for_intra.
  void load(const Neighbours& around) {
    for (int i = 0; i < 4; ++i) {
      cells_[luma_cell(i, -1)] = mode_of(around.top, 12 + i);
      cells_[luma_cell(-1, i)] = mode_of(around.left, 4 * i + 3);
    }
  }

  void store(Macroblock& mb) const {
    for (int y = 0; y < 4; ++y) std::memcpy(&mb.intra_modes[4 * y], &cells_[luma_cell(0, y)], 4);
  }

  int8_t& operator[](int cell) { return cells_[cell]; }

  int predict(int cell) const {
    const int lower = std::min(cells_[cell - 1], cells_[cell - kCacheStride]);
    return lower < 0 ? kDcMode : lower;
  }

 private:
  static constexpr int8_t kDcMode = 2;

  static int8_t mode_of(const Macroblock* mb, int block) {
    if (!mb) return -1;
    return mb->type == MbType::kIntra4x4 ? mb->intra_modes[block] : kDcMode;
  }

  std::array<int8_t, 40> cells_{};
};

// Predicts motion vectors (8.4.1). Positions and sizes count 4x4 blocks. Partitions must be set in
// coding order; setting them again for another trial needs no new load.
class MotionCache {
 public:
  MotionCache() { references_.fill(kUnavailable); }

  void load(const Neighbours& around) {
    for (int i = 0; i < 4; ++i) {
      load_cell(luma_cell(i, -1), around.top, i, 3);
      load_cell(luma_cell(-1, i), around.left, 3, i);
    }
    load_cell(luma_cell(-1, -1), around.top_left, 3, 3);
    load_cell(luma_cell(4, -1), around.top_right, 0, 3);
  }

  // Fills `motion` and `reference_index`.
  void store(Macroblock& mb) const {
    for (int y = 0; y < 4; ++y) std::copy_n(&motion_[luma_cell(0, y)], 4, &mb.motion[4 * y]);
    for (int i = 0; i < 4; ++i) mb.reference_index[i] = references_[luma_cell(i % 2 * 2, i & 2)];
  }

  void set(int x, int y, int width, int height, int reference, MotionVector mv) {
    for (int row = y; row < y + height; ++row) {
      std::fill_n(&motion_[luma_cell(x, row)], width, mv);
      std::fill_n(&references_[luma_cell(x, row)], width, static_cast<int8_t>(reference));
    }
  }

  MotionVector motion(int cell) const { return motion_[cell]; }

  MotionVector predict(int x, int y, int width, int height, int reference) const {
    const int a = luma_cell(x - 1, y);
    const int b = luma_cell(x, y - 1);
    int c = luma_cell(x + width, y - 1);
    if (references_[c] == kUnavailable || top_right_comes_later(x, y, width)) c = b - 1;

    if (width == 4 && height == 2) {
      const int preferred = y == 0 ? b : a;
      if (references_[preferred] == reference) return motion_[preferred];
    } else if (width == 2 && height == 4) {
      const int preferred = x == 0 ? a : c;
      if (references_[preferred] == reference) return motion_[preferred];
    }
    const bool a_matches = references_[a] == reference;
    const bool b_matches = references_[b] == reference;
    const bool c_matches = references_[c] == reference;
    if (a_matches + b_matches + c_matches == 1) return motion_[a_matches ? a : b_matches ? b : c];
    if (references_[b] == kUnavailable && references_[c] == kUnavailable) return motion_[a];
    return {median(motion_[a].x, motion_[b].x, motion_[c].x),
            median(motion_[a].y, motion_[b].y, motion_[c].y)};
  }

  MotionVector predict_skip() const {
    for (const int cell : {luma_cell(-1, 0), luma_cell(0, -1)}) {
      if (references_[cell] == kUnavailable) return {};
      if (references_[cell] == 0 && motion_[cell] == MotionVector{}) return {};
    }
    return predict(0, 0, 4, 4, 0);
  }

 private:
  static constexpr int8_t kUnavailable = -2;

  static int16_t median(int16_t a, int16_t b, int16_t c) {
    return std::max(std::min(a, b), std::min(std::max(a, b), c));
  }

  // In the lower half of an 8x8 block, the block above its right edge belongs to the next one.
  static bool top_right_comes_later(int x, int y, int width) { return y % 2 && x + width == 2; }

  void load_cell(int cell, const Macroblock* mb, int x, int y) {
    motion_[cell] = mb ? mb->motion[4 * y + x] : MotionVector{};
    references_[cell] = mb ? mb->reference_index[(y & 2) + x / 2] : kUnavailable;
  }

  alignas(16) std::array<MotionVector, 40> motion_{};
  std::array<int8_t, 40> references_{};
};

}  // namespace mendcast
