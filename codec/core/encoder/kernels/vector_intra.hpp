// Scores all nine intra 4x4 modes at once, four to a vector.
//
// The samples around the block make one line: 0 repeats 1, 1 to 4 go up the left edge, 5 is the
// corner, 6 to 13 go along the top, and 14 repeats 13. Every predicted sample is a sample of that
// line, the mean of i and i + 1 ("between"), or the smoothed value at i ("around").
#pragma once

#include "encoder/kernels/vector_compare.hpp"
#include "encoder/kernels/vector_transform.hpp"

namespace mendcast::encoder {
namespace {

enum LineKind { kPlain, kBetween, kAround };

struct LineSample {
  LineKind kind;
  int index;
};

// The DC value is kept in the line's spare last place.
inline constexpr int kDcIndex = 15;

constexpr LineSample line_sample(int mode, int x, int y) {
  switch (mode) {
    case 0:
      return {kPlain, 6 + x};
    case 1:
      return {kPlain, 4 - y};
    case 2:
      return {kPlain, kDcIndex};
    case 3:
      return {kAround, 7 + x + y};
    case 4:
      return {kAround, 5 + x - y};
    case 5:
      if (2 * x - y < -1) return {kAround, 6 - y};
      return {y % 2 ? kAround : kBetween, 5 + x - y / 2};
    case 6:
      if (2 * y - x < -1) return {kAround, 4 + x};
      return {x % 2 ? kAround : kBetween, 4 + x % 2 + x / 2 - y};
    case 7:
      return {y % 2 ? kAround : kBetween, 6 + y % 2 + x + y / 2};
    default:
      if (x + 2 * y > 5) return {kBetween, 0};
      return {x % 2 ? kAround : kBetween, 3 - y - x / 2};
  }
}

// Indices for pick(): [group of four modes][line of the block][is it "around"]. The first group
// takes the rest from the plain line, and the others from "between".
struct ModeIndices {
  uint8_t indices[3][4][2][16];
};
inline constexpr ModeIndices kModeIndices = [] {
  ModeIndices table{};
  for (int mode = 0; mode < 12; ++mode) {
    for (int i = 0; i < 16; ++i) {
      const LineSample sample = line_sample(mode, i % 4, i / 4);
      auto& line = table.indices[mode / 4][i / 4];
      line[sample.kind == kAround][mode % 4 * 4 + i % 4] = sample.index;
      line[sample.kind != kAround][mode % 4 * 4 + i % 4] = kPickZero;
    }
  }
  return table;
}();

inline uint64_t sum_of_four(uint64_t four) {
  const uint64_t pairs = (four & 0xff00ff) + (four >> 8 & 0xff00ff);
  return (pairs + (pairs >> 16)) & 0xffff;
}

inline WideBytes gather_line(const uint8_t* samples, ptrdiff_t stride, Edges edges) {
  const auto left_at = [&](int y) -> uint64_t { return samples[y * stride - 1]; };
  const uint64_t left = left_at(3) | left_at(2) << 8 | left_at(1) << 16 | left_at(0) << 24;
  const uint64_t top = load_four(samples - stride);
  const uint64_t beyond =
      edges & kTopRightEdge ? load_four(samples - stride + 4) : (top >> 24) * 0x01010101;
  const uint64_t first = sum_of_four(edges & kLeftEdge ? left : top);
  const uint64_t second = sum_of_four(edges & kTopEdge ? top : left);
  const uint64_t dc = edges & (kLeftEdge | kTopEdge) ? (first + second + 4) >> 3 : 128;
  return twice(bytes_of(left_at(3) | left << 8 | left_at(-1) << 40 | top << 48,
                        top >> 16 | beyond << 16 | (beyond >> 24) << 48 | dc << 56));
}

inline void intra4x4_satds(uint16_t* satds, const uint8_t* source, uint8_t* samples,
                           ptrdiff_t stride, Edges edges) {
  static constexpr uint8_t kPrevious[16] = {0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
  static constexpr uint8_t kNext[16] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 14, 14};
  static constexpr uint8_t kFourTimes[16] = {0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
  const WideBytes plain = gather_line(samples, stride, edges);
  const WideBytes next = pick(plain, load_twice(kNext));
  const WideBytes between = average(plain, next);
  const WideBytes around =
      average(plain, average_rounded_down(pick(plain, load_twice(kPrevious)), next));

  Words wanted[4];
  for (int y = 0; y < 4; ++y) {
    wanted[y] =
        pair_sums_and_differences(pick(load_twice(source + 16 * y), load_twice(kFourTimes)));
  }
  for (int group = 0; group < 3; ++group) {
    const auto line = [&](int y) {
      const auto& indices = kModeIndices.indices[group][y];
      return wanted[y] -
             pair_sums_and_differences(pick(group ? between : plain, load_twice(indices[0])) |
                                       pick(around, load_twice(indices[1])));
    };
    store_folded(satds + 4 * group, hadamard_sizes(line(0), line(1), line(2), line(3)));
  }
}

}  // namespace
}  // namespace mendcast::encoder
