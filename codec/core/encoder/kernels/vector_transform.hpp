// Vector kernels that transform and quantise.
#pragma once

#include <cstring>

#include "encoder/kernels/table.hpp"
#include "simd/lanes.hpp"
#include "tables/blocks.hpp"

namespace mendcast::encoder {
namespace {

// Indices for pick(): [half of the scan][which vector holds the coefficient]. One vector has
// columns 0 and 1 of a block, the other columns 2 and 3.
struct ScanOrder {
  uint8_t indices[2][2][16];
};
inline constexpr ScanOrder kScanOrder = [] {
  ScanOrder order{};
  for (int byte = 0; byte < 32; ++byte) {
    const int row = kZigzag[byte / 2] / 4, column = kZigzag[byte / 2] % 4;
    order.indices[byte / 16][column / 2][byte % 16] = (column % 2 * 4 + row) * 2 + byte % 2;
    order.indices[byte / 16][1 - column / 2][byte % 16] = kPickZero;
  }
  return order;
}();

inline void forward_transform(Words& a, Words& b, Words& c, Words& d) {
  const Words outer_sum = a + d, outer_difference = a - d;
  const Words inner_sum = b + c, inner_difference = b - c;
  a = outer_sum + inner_sum;
  b = outer_difference + outer_difference + inner_difference;
  c = outer_sum - inner_sum;
  d = outer_difference - inner_difference - inner_difference;
}

// Takes the lines of four blocks side by side. Leaves columns 0 and 1 of the even blocks in a,
// their columns 2 and 3 in c, and the same for the odd blocks in b and d.
inline void transform_strip(Words& a, Words& b, Words& c, Words& d) {
  forward_transform(a, b, c, d);
  interleave<16>(a, b), interleave<16>(c, d);
  interleave<32>(a, c), interleave<32>(b, d);
  interleave<64>(a, b), interleave<64>(c, d);
  forward_transform(a, b, c, d);
  interleave<64>(a, b), interleave<64>(c, d);
}

// Turns the columns of two blocks into one block each, in scan order.
inline void scan(Words& left, Words& right) {
  const auto half = [&](int i) {
    return as_words(pick(as_bytes(left), load_twice(kScanOrder.indices[i][0])) |
                    pick(as_bytes(right), load_twice(kScanOrder.indices[i][1])));
  };
  const Words first = half(0), second = half(1);
  left = first, right = second;
  interleave<128>(left, right);
}

inline void transform(int16_t* blocks, const uint8_t* source, const uint8_t* prediction,
                      int strips) {
  const auto line = [&](int y) {
    return widen(load_bytes(source + 16 * y)) - widen(load_bytes(prediction + 16 * y));
  };
  for (; strips > 0; --strips, blocks += 64, source += 64, prediction += 64) {
    Words a = line(0), b = line(1), c = line(2), d = line(3);
    transform_strip(a, b, c, d);
    scan(a, c), scan(b, d);
    store_words(blocks, a), store_words(blocks + 16, b), store_words(blocks + 32, c),
        store_words(blocks + 48, d);
  }
}

inline uint64_t load_four(const uint8_t* p) {
  uint32_t four;
  std::memcpy(&four, p, 4);
  return four;
}

inline int transform4x4(int16_t* block, const uint8_t* source, const uint8_t* samples,
                        ptrdiff_t stride) {
  // Pairs each source sample with its prediction, and clears all but the first block of the strip.
  static constexpr uint8_t kPairs[32] = {0,   8,   1,   9,   2,   10,  3,   11,  128, 128, 128,
                                         128, 128, 128, 128, 128, 128, 128, 128, 128, 128, 128,
                                         128, 128, 128, 128, 128, 128, 128, 128, 128, 128};
  Sums energy;
  const auto line = [&](int y) {
    const WideBytes both =
        twice(bytes_of(load_four(source + 16 * y), load_four(samples + y * stride)));
    const Words difference = weigh_pairs(pick(both, load_wide(kPairs)), 1, -1);
    add_products(energy, difference, difference);
    return difference;
  };
  Words a = line(0), b = line(1), c = line(2), d = line(3);
  transform_strip(a, b, c, d);
  scan(a, c);
  store_words(block, a);
  return total(energy);
}

inline uint32_t quantise(int16_t* levels, uint32_t* masks, const int16_t* blocks, int block_count,
                         const QuantiserSteps& steps, int rounding) {
  const Words offset = unsigned_high_product(load_words(steps.step), splat(rounding));
  const Words reciprocal = load_words(steps.reciprocal);
  uint32_t all = 0;
  for (int i = 0; i < block_count; ++i) {
    const Words block = load_words(blocks + 16 * i);
    const Words size =
        min(unsigned_high_product(abs(block) + offset, reciprocal), splat(kMaxLevel));
    store_words(levels + 16 * i, with_sign(size, block));
    all |= masks[i] = size_mask(size);
  }
  return all;
}

}  // namespace
}  // namespace mendcast::encoder
