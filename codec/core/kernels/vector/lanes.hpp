// A thin layer over AVX2 and NEON, so that each vector kernel is written once. All of this folder
// has internal linkage: code built for AVX2 must never stand in for a portable copy.
//
// Words is sixteen signed 16-bit lanes in two halves of eight; Bytes is sixteen unsigned bytes.
//
//   load_words, load_bytes     from one address, or each half from its own
//   + - * & | >> << min max    wrap as int16_t does; `<` gives lanes of all ones or zeros
//   distance, average          |a - b| and (a + b + 1) >> 1, of lanes that are not negative
//   round_shift<N>             (a + (1 << (N - 1))) >> N, without overflow
//   zip_low<N>, zip_high<N>    interleave the N-bit pieces of a and b, in each half by itself
//   join_halves                the low half of a and the high half of b
//   widen, narrow              bytes to words, and words clipped to 0..255
//   low_half, high_half        the sixteen bytes of one half, as they are
//   pick                       the bytes at the given indices
//   store_piece<Size, Index>   the Index-th group of Size bytes
//   six_taps_across            the unrounded half-sample filter at eight samples for each half
//   two_taps_across            first * p[x] + second * p[x + 1], likewise; factors are 0 to 8
#pragma once

#include <cstddef>

#if defined(__AVX2__)
#include "kernels/vector/lanes_avx2.hpp"
#else
#include "kernels/vector/lanes_neon.hpp"
#endif

namespace mendcast {
namespace {

inline Words clamp(Words a, Words limit) { return min(max(a, splat(0) - limit), limit); }
inline Words clip_samples(Words a) { return min(max(a, splat(0)), splat(255)); }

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
