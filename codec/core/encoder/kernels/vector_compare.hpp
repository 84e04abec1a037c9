// Vector kernels that compare and interpolate blocks. Include a lanes_*.hpp first.
#pragma once

#include "encoder/kernels/table.hpp"

namespace mendcast::encoder {
namespace {

template <Shape S>
constexpr int kWidth = shape_width(S);
template <Shape S>
constexpr int kHeight = shape_height(S);

// Two lines of a block. A narrow block's are there twice, so sums over them count double.
template <Shape S>
Bytes load_lines(const uint8_t* p, ptrdiff_t stride) {
  return kWidth<S> == 16 ? load_halves(p, p + stride) : load_twice(p, p + stride);
}

template <Shape S>
Bytes load_source_lines(const uint8_t* p) {
  return kWidth<S> == 16 ? load_bytes(p) : load_twice(p, p + 16);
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
    add_differences(sums, load_source_lines<S>(source + 16 * y),
                    mean(load_lines<S>(a, stride), load_lines<S>(b, stride)));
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
    const Bytes lines = load_source_lines<S>(source + 16 * y);
    add_differences(left, lines, load_lines<S>(centre - distance, stride));
    add_differences(right, lines, load_lines<S>(centre + distance, stride));
    add_differences(above, lines, load_lines<S>(centre - down, stride));
    add_differences(below, lines, load_lines<S>(centre + down, stride));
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
    const Bytes prediction = mean(load(a + y * stride, stride), load(b + y * stride, stride));
    return pair_sums_and_differences(load(source + 16 * y, 16)) -
           pair_sums_and_differences(prediction);
  };
  Words sum = repeat(0);
#pragma GCC unroll 1
  for (int y = 0; y < kHeight<S>; y += kLinesAtOnce) {
    sum = sum + hadamard_sizes(line(0), line(1), line(2), line(3));
    source += 16 * kLinesAtOnce, a += kLinesAtOnce * stride, b += kLinesAtOnce * stride;
  }
  return total(sum);
}

template <Shape S>
void average(uint8_t* prediction, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  constexpr int kLinesAtOnce = kWidth<S> / 8;
#pragma GCC unroll 8
  for (int y = 0; y < kHeight<S>; y += kLinesAtOnce) {
    if constexpr (kWidth<S> == 16) {
      store(prediction + 16 * y, mean(load_lines<S>(a, stride), load_lines<S>(b, stride)));
    } else {
      store_first8(prediction + 16 * y, mean(load_twice(a), load_twice(b)));
    }
    a += kLinesAtOnce * stride, b += kLinesAtOnce * stride;
  }
}

inline int squared_error(const uint8_t* source, const uint8_t* prediction, int rows) {
  Sums sums;
  for (int i = 0; i < 16 * rows; i += 32) {
    add_squared_differences(sums, load_bytes(source + i), load_bytes(prediction + i));
  }
  return total(sums);
}

// The filter across 32 columns gives the 16 even positions, or with p + 1 the odd ones.
inline Words taps_across(const uint8_t* p) {
  return weigh_pairs<1, -5>(load_bytes(p - 2)) + weigh_pairs<20, 20>(load_bytes(p)) +
         weigh_pairs<-5, 1>(load_bytes(p + 2));
}

// Unrounded values of the even and the odd columns of 32.
struct Columns {
  Words even, odd;
};

// `lines` begins two above the position.
inline Words taps_down(const Columns* lines, Words Columns::* part) {
  const Words inner = lines[2].*part + lines[3].*part;
  return lines[0].*part + lines[5].*part +
         (inner * repeat(4) - lines[1].*part - lines[4].*part) * repeat(5);
}

// (outer - 5 middle + 20 inner) / 16 in steps that fit 16 bits; what saturates is clipped anyway.
inline Words second_taps_down(const Columns* lines, Words Columns::* part) {
  const Words outer = lines[0].*part + lines[5].*part, middle = lines[1].*part + lines[4].*part;
  const Words inner = lines[2].*part + lines[3].*part;
  return shift_right<2>(add_saturated(shift_right<2>(outer - middle), inner - middle)) + inner;
}

template <int Bits>
void store_rounded(uint8_t* p, Words even, Words odd) {
  store(p, clip_and_interleave(shift_right_rounded<Bits>(even), shift_right_rounded<Bits>(odd)));
}

inline void half_samples(uint8_t* right, uint8_t* down, uint8_t* diagonal, const uint8_t* whole,
                         ptrdiff_t stride, int rows) {
  for (int x = 0; x < kTileWidth; x += 32) {
    Columns plain[kTileHeight + 5], across[kTileHeight + 5];
    for (int y = 0; y < rows + 5; ++y) {
      const uint8_t* p = whole + (y - 2) * stride + x;
      plain[y] = {weigh_pairs<1, 0>(load_bytes(p)), weigh_pairs<0, 1>(load_bytes(p))};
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
