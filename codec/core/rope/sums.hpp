// What ROPE needs beyond the vector layer.
//
//   scale(words, factor)       (words * factor + (1 << 14)) >> 15
//   Sums, zero_sums()          eight 32-bit sums, one for each pair of neighbouring lanes
//   add_products(sums, a, b)   adds a * b to them
//   store_quarters(p, sums)    the four totals of four lanes each
#pragma once

#include "kernels/vector/lanes.hpp"

namespace mendcast::rope {
namespace {

#if defined(__AVX2__)

using Sums = __m256i;

inline Words scale(Words a, Words factor) { return {_mm256_mulhrs_epi16(a.v, factor.v)}; }
inline Sums zero_sums() { return _mm256_setzero_si256(); }
inline Sums add_products(Sums sums, Words a, Words b) {
  return _mm256_add_epi32(sums, _mm256_madd_epi16(a.v, b.v));
}
inline void store_quarters(int32_t* p, Sums sums) {
  const __m128i quarters =
      _mm_hadd_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(p), quarters);
}

#else

struct Sums {
  int32x4_t low, high;
};

inline Words scale(Words a, Words factor) {
  return {vqrdmulhq_s16(a.low, factor.low), vqrdmulhq_s16(a.high, factor.high)};
}
inline Sums zero_sums() { return {vdupq_n_s32(0), vdupq_n_s32(0)}; }
inline Sums add_products(Sums sums, Words a, Words b) {
  const auto pairs = [](int16x8_t x, int16x8_t y) {
    return vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
  };
  return {vaddq_s32(sums.low, pairs(a.low, b.low)), vaddq_s32(sums.high, pairs(a.high, b.high))};
}
inline void store_quarters(int32_t* p, Sums sums) { vst1q_s32(p, vpaddq_s32(sums.low, sums.high)); }

#endif

}  // namespace
}  // namespace mendcast::rope
