// A thin layer over AVX2 and NEON, so that each vector kernel is written once. The layer and its
// kernels have internal linkage: code built for AVX2 must never stand in for a portable copy.
//
// Words is sixteen signed 16-bit lanes in two halves of eight. Sums adds up in 32 bits.
//
//   load_words                 from one address, or each half from its own
//   + - * & | >> << min max    wrap as int16_t does; `<` gives lanes of all ones or zeros
//   distance, average          |a - b| and (a + b + 1) >> 1, of lanes that are not negative
//   round_shift<N>             (a + (1 << (N - 1))) >> N, without overflow
//   rounded_product            (a * b + (1 << 14)) >> 15
//   unsigned_high_product      (a * b) >> 16, of lanes taken as unsigned
//   with_sign(size, sign)      `size` must be zero where `sign` is
//   zip_low<N>, zip_high<N>    interleave the N-bit pieces of a and b, in each half by itself;
//                              pieces of 128 bits are the halves
//   join_halves                the low half of a and the high half of b
//   pair_maxima                lane 2i is the larger of a's pair i, and lane 2i + 1 that of b's
//   size_mask                  bit i: lane i is above zero; bit 16 + i: it is above one
//   store_folded               adds the halves, then neighbouring lanes, and stores the four sums
//   add_products               adds a * b to Sums
//   store_quarters             what add_products has added for each four lanes
//   total                      of all lanes, or of all that was added
//
// Bytes is sixteen unsigned bytes. WideBytes is two halves of sixteen, which keep to themselves.
//
//   load_bytes, load_wide      from one address, or each half from its own
//   twice, load_twice          the same sixteen bytes in both halves; from two addresses, 8 each
//   widen, narrow              bytes to words, and words clipped to 0..255
//   narrow_interleaved         the same, with the lanes of a and b in turn
//   low_half, high_half        the sixteen bytes of one half of Words, as they are
//   as_words, as_bytes         the same 256 bits
//   pick                       the bytes at the given indices; zero for kPickZero
//   store_piece<Size, Index>   the Index-th group of Size bytes
//   weigh_pairs                first * a[2i] + second * a[2i + 1]
//   pair_sums_and_differences  of two equal halves: neighbours' sums, then their differences
//   six_taps_across            the unrounded half-sample filter at eight samples for each half
//   two_taps_across            first * p[x] + second * p[x + 1], likewise; factors are 0 to 8
//   add_distances              adds |a - b| to Sums; add_squared_distances adds its square
#pragma once

#include <cstddef>

#if defined(__AVX2__)
#include "simd/bytes_avx2.hpp"
#else
#include "simd/bytes_neon.hpp"
#endif

namespace mendcast {
namespace {

inline constexpr uint8_t kPickZero = 128;

inline Words clamp(Words a, Words limit) { return min(max(a, splat(0) - limit), limit); }
inline Words clip_samples(Words a) { return min(max(a, splat(0)), splat(255)); }

// Leaves zip_low in a, and zip_high in b.
template <int Bits>
void interleave(Words& a, Words& b) {
  const Words low = zip_low<Bits>(a, b);
  b = zip_high<Bits>(a, b), a = low;
}

inline WideBytes load_wide(const uint8_t* p) { return as_bytes(load_words(p)); }
inline WideBytes load_wide(const uint8_t* low, const uint8_t* high) {
  return as_bytes(load_words(low, high));
}
inline WideBytes load_twice(const uint8_t* p) { return twice(load_bytes(p)); }
inline void store_bytes(uint8_t* p, WideBytes a) { store_words(p, as_words(a)); }
inline WideBytes operator|(WideBytes a, WideBytes b) { return as_bytes(as_words(a) | as_words(b)); }

// The first Size bytes of each half.
template <int Size>
void store_halves(uint8_t* low, uint8_t* high, Bytes a) {
  store_piece<Size, 0>(low, a);
  store_piece<Size, 8 / Size>(high, a);
}

// Consecutive pieces go to consecutive lines.
template <int Size, int Index = 0>
void store_lines(uint8_t* p, ptrdiff_t stride, Bytes a) {
  store_piece<Size, Index>(p + Index * stride, a);
  if constexpr ((Index + 1) * Size < 16) store_lines<Size, Index + 1>(p, stride, a);
}

}  // namespace
}  // namespace mendcast
