// The vector twins of kernels/residual.cpp.
#pragma once

#include "kernels/kernels.hpp"
#include "simd/lanes.hpp"
#include "tables/quantiser.hpp"

namespace mendcast {
namespace {

// Four rows, or four columns, of two blocks side by side in each half.
struct Quad {
  Words a, b, c, d;
};

inline void dequantise(int16_t* blocks, int block_count, int qp) {
  const Words scale = load_words(&kDequantScale[qp]);
  for (; block_count > 0; --block_count, blocks += 16) {
    store_words(blocks, load_words(blocks) * scale);
  }
}

inline Quad butterflies(Quad in) {
  const Words even_sum = in.a + in.c, even_difference = in.a - in.c;
  const Words odd_sum = in.b + (in.d >> 1), odd_difference = (in.b >> 1) - in.d;
  return {even_sum + odd_sum, even_difference + odd_difference, even_difference - odd_difference,
          even_sum - odd_sum};
}

// From two lines of one block in each vector, to the same line of two blocks.
inline Quad side_by_side(Words left01, Words left23, Words right01, Words right23) {
  return {zip_low<64>(left01, right01), zip_high<64>(left01, right01), zip_low<64>(left23, right23),
          zip_high<64>(left23, right23)};
}

// Takes rows 0 and 1, then rows 2 and 3, of the left blocks and of the right ones.
inline Quad inverse_transform(Words left01, Words left23, Words right01, Words right23) {
  const Words left02 = zip_low<16>(left01, left23), left13 = zip_high<16>(left01, left23);
  const Words right02 = zip_low<16>(right01, right23), right13 = zip_high<16>(right01, right23);
  const Quad columns =
      butterflies(side_by_side(zip_low<16>(left02, left13), zip_high<16>(left02, left13),
                               zip_low<16>(right02, right13), zip_high<16>(right02, right13)));
  const Words left_ab = zip_low<16>(columns.a, columns.b);
  const Words left_cd = zip_low<16>(columns.c, columns.d);
  const Words right_ab = zip_high<16>(columns.a, columns.b);
  const Words right_cd = zip_high<16>(columns.c, columns.d);
  Quad rows = side_by_side(zip_low<32>(left_ab, left_cd), zip_high<32>(left_ab, left_cd),
                           zip_low<32>(right_ab, right_cd), zip_high<32>(right_ab, right_cd));
  rows.a = rows.a + splat(32);
  rows = butterflies(rows);
  return {rows.a >> 6, rows.b >> 6, rows.c >> 6, rows.d >> 6};
}

template <int Width>
void add_to_lines(uint8_t* low, uint8_t* high, Words residual) {
  store_halves<Width>(low, high, narrow(widen(load_bytes(low, high)) + residual));
}

inline void add_to_block(uint8_t* samples, ptrdiff_t stride, Quad rows) {
  add_to_lines<8>(samples, samples + 4 * stride, rows.a);
  add_to_lines<8>(samples + stride, samples + 5 * stride, rows.b);
  add_to_lines<8>(samples + 2 * stride, samples + 6 * stride, rows.c);
  add_to_lines<8>(samples + 3 * stride, samples + 7 * stride, rows.d);
}

inline void add_residual8x8(uint8_t* samples, ptrdiff_t stride, const int16_t* blocks) {
  const auto from = [&](int offset) { return load_words(blocks + offset, blocks + 32 + offset); };
  add_to_block(samples, stride, inverse_transform(from(0), from(8), from(16), from(24)));
}

inline void add_residual4x4(uint8_t* samples, ptrdiff_t stride, const int16_t* block) {
  const Words upper = load_words(block, block), lower = load_words(block + 8, block + 8);
  const Quad rows = inverse_transform(upper, lower, upper, lower);
  // Each load is no wider than the store that predicted it, or it would have to wait.
  const auto line = [&](int y) {
    uint32_t four;
    __builtin_memcpy(&four, samples + y * stride, 4);
    return uint64_t{four};
  };
  const Words residual = join_halves(zip_low<64>(rows.a, rows.b), zip_low<64>(rows.c, rows.d));
  const Bytes prediction = bytes_of(line(0) | line(1) << 32, line(2) | line(3) << 32);
  store_lines<4>(samples, stride, narrow(widen(prediction) + residual));
}

inline void add_dc8x8(uint8_t* samples, ptrdiff_t stride, const int16_t* four_dc) {
  const Words dc = join_halves(zip_low<64>(splat(four_dc[0]), splat(four_dc[1])),
                               zip_low<64>(splat(four_dc[2]), splat(four_dc[3])));
  const Words change = (dc + splat(32)) >> 6;
  add_to_block(samples, stride, {change, change, change, change});
}

inline void install_residual(Kernels& table) {
  table.dequantise = dequantise;
  table.add_residual4x4 = add_residual4x4;
  table.add_residual8x8 = add_residual8x8;
  table.add_dc8x8 = add_dc8x8;
}

}  // namespace
}  // namespace mendcast
