// Vector kernels that compare and interpolate blocks.
#pragma once

#include "encoder/kernels/table.hpp"
#include "simd/lanes.hpp"

namespace mendcast::encoder {
namespace {

template <Shape S>
constexpr int kWidth = shape_width(S);
template <Shape S>
constexpr int kHeight = shape_height(S);

// Two lines of a block. A narrow block's are there twice, so sums over them count double.
template <Shape S>
WideBytes load_lines(const uint8_t* p, ptrdiff_t stride) {
  return kWidth<S> == 16 ? load_wide(p, p + stride) : load_twice(p, p + stride);
}

template <Shape S>
WideBytes load_source_lines(const uint8_t* p) {
  return kWidth<S> == 16 ? load_wide(p) : load_twice(p, p + 16);
}

template <Shape S>
int total_of_lines(Sums sums) {
  return total(sums) >> (kWidth<S> == 8);
}

template <Shape S>
int sad(const uint8_t* source, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  Sums sums;
#pragma GCC unroll 8
  for (int y = 0; y < kHeight<S>; y += 2, a += 2 * stride, b += 2 * stride) {
    add_distances(sums, load_source_lines<S>(source + 16 * y),
                  average(load_lines<S>(a, stride), load_lines<S>(b, stride)));
  }
  return total_of_lines<S>(sums);
}

template <Shape S>
void sad_around(int* four_sads, const uint8_t* source, const uint8_t* centre, ptrdiff_t stride,
                int distance) {
  Sums left, right, above, below;
  const ptrdiff_t down = distance * stride;
#pragma GCC unroll 2
  for (int y = 0; y < kHeight<S>; y += 2, centre += 2 * stride) {
    const WideBytes lines = load_source_lines<S>(source + 16 * y);
    add_distances(left, lines, load_lines<S>(centre - distance, stride));
    add_distances(right, lines, load_lines<S>(centre + distance, stride));
    add_distances(above, lines, load_lines<S>(centre - down, stride));
    add_distances(below, lines, load_lines<S>(centre + down, stride));
  }
  four_sads[0] = total_of_lines<S>(left);
  four_sads[1] = total_of_lines<S>(right);
  four_sads[2] = total_of_lines<S>(above);
  four_sads[3] = total_of_lines<S>(below);
}

// Finishes the SATD of four blocks whose lines have had pair_sums_and_differences. The last stage
// is never computed, since |a + b| + |a - b| = 2 max(|a|, |b|).
inline Words hadamard_sizes(Words line0, Words line1, Words line2, Words line3) {
  const Words a = line0 + line1, b = line0 - line1, c = line2 + line3, d = line2 - line3;
  return pair_maxima(abs(a + c), abs(a - c)) + pair_maxima(abs(b + d), abs(b - d));
}

template <Shape S>
int satd(const uint8_t* source, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  constexpr int kLinesAtOnce = 64 / kWidth<S>;
  const auto load = [](const uint8_t* p, ptrdiff_t step) {
    return kWidth<S> == 16 ? load_twice(p) : load_twice(p, p + 4 * step);
  };
  const auto line = [&](int y) {
    const WideBytes prediction =
        average(load(a + y * stride, stride), load(b + y * stride, stride));
    return pair_sums_and_differences(load(source + 16 * y, 16)) -
           pair_sums_and_differences(prediction);
  };
  Words sum = splat(0);
#pragma GCC unroll 1
  for (int y = 0; y < kHeight<S>; y += kLinesAtOnce) {
    sum = sum + hadamard_sizes(line(0), line(1), line(2), line(3));
    source += 16 * kLinesAtOnce, a += kLinesAtOnce * stride, b += kLinesAtOnce * stride;
  }
  return total(sum);
}

template <Shape S>
void average_blocks(uint8_t* prediction, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  constexpr int kLinesAtOnce = kWidth<S> / 8;
#pragma GCC unroll 8
  for (int y = 0; y < kHeight<S>; y += kLinesAtOnce) {
    if constexpr (kWidth<S> == 16) {
      store_bytes(prediction + 16 * y, average(load_lines<S>(a, stride), load_lines<S>(b, stride)));
    } else {
      store_piece<8, 0>(prediction + 16 * y, average(load_bytes(a), load_bytes(b)));
    }
    a += kLinesAtOnce * stride, b += kLinesAtOnce * stride;
  }
}

inline int squared_error(const uint8_t* source, const uint8_t* prediction, int rows) {
  Sums sums;
  for (int i = 0; i < 16 * rows; i += 32) {
    add_squared_distances(sums, load_wide(source + i), load_wide(prediction + i));
  }
  return total(sums);
}

// The filter across 32 columns gives the 16 even positions, or with p + 1 the odd ones.
inline Words taps_across(const uint8_t* p) {
  return weigh_pairs(load_wide(p - 2), 1, -5) + weigh_pairs(load_wide(p), 20, 20) +
         weigh_pairs(load_wide(p + 2), -5, 1);
}

// Unrounded values of the even and the odd columns of 32.
struct Columns {
  Words even, odd;
};

// `lines` begins two above the position.
inline Words taps_down(const Columns* lines, Words Columns::* part) {
  const Words inner = lines[2].*part + lines[3].*part;
  return lines[0].*part + lines[5].*part +
         (inner * splat(4) - lines[1].*part - lines[4].*part) * splat(5);
}

// (outer - 5 middle + 20 inner) / 16 in steps that fit 16 bits; what saturates is clipped anyway.
inline Words second_taps_down(const Columns* lines, Words Columns::* part) {
  const Words outer = lines[0].*part + lines[5].*part, middle = lines[1].*part + lines[4].*part;
  const Words inner = lines[2].*part + lines[3].*part;
  return (saturating_add((outer - middle) >> 2, inner - middle) >> 2) + inner;
}

template <int Bits>
void store_rounded(uint8_t* p, Words even, Words odd) {
  store_bytes(p, narrow_interleaved(round_shift<Bits>(even), round_shift<Bits>(odd)));
}

inline void half_samples(uint8_t* right, uint8_t* down, uint8_t* diagonal, const uint8_t* whole,
                         ptrdiff_t stride, int rows) {
  for (int x = 0; x < kTileWidth; x += 32) {
    Columns plain[kTileHeight + 5], across[kTileHeight + 5];
    for (int y = 0; y < rows + 5; ++y) {
      const uint8_t* p = whole + (y - 2) * stride + x;
      plain[y] = {weigh_pairs(load_wide(p), 1, 0), weigh_pairs(load_wide(p), 0, 1)};
      across[y] = {taps_across(p), taps_across(p + 1)};
    }
    for (int y = 0; y < rows; ++y) {
      const ptrdiff_t at = y * stride + x;
      store_rounded<5>(right + at, across[y + 2].even, across[y + 2].odd);
      store_rounded<5>(down + at, taps_down(plain + y, &Columns::even),
                       taps_down(plain + y, &Columns::odd));
      store_rounded<6>(diagonal + at, second_taps_down(across + y, &Columns::even),
                       second_taps_down(across + y, &Columns::odd));
    }
  }
}

}  // namespace
}  // namespace mendcast::encoder
