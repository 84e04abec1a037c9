// Words and Sums on AVX2. lanes.hpp says what each operation does.
#pragma once

#include <immintrin.h>

#include <cstdint>

namespace mendcast {
namespace {

struct Words {
  __m256i v;
};

struct Sums {
  __m256i v = _mm256_setzero_si256();
};

inline __m128i load_128(const void* p) { return _mm_loadu_si128(static_cast<const __m128i*>(p)); }
inline __m128i low_128(__m256i a) { return _mm256_castsi256_si128(a); }
inline __m128i high_128(__m256i a) { return _mm256_extracti128_si256(a, 1); }

inline Words splat(int value) { return {_mm256_set1_epi16(static_cast<int16_t>(value))}; }
inline Words load_words(const void* low, const void* high) {
  return {_mm256_set_m128i(load_128(high), load_128(low))};
}
inline Words load_words(const void* p) {
  return {_mm256_loadu_si256(static_cast<const __m256i*>(p))};
}
inline void store_words(void* p, Words a) { _mm256_storeu_si256(static_cast<__m256i*>(p), a.v); }

inline Words operator+(Words a, Words b) { return {_mm256_add_epi16(a.v, b.v)}; }
inline Words operator-(Words a, Words b) { return {_mm256_sub_epi16(a.v, b.v)}; }
inline Words operator*(Words a, Words b) { return {_mm256_mullo_epi16(a.v, b.v)}; }
inline Words operator&(Words a, Words b) { return {_mm256_and_si256(a.v, b.v)}; }
inline Words operator|(Words a, Words b) { return {_mm256_or_si256(a.v, b.v)}; }
inline Words operator<(Words a, Words b) { return {_mm256_cmpgt_epi16(b.v, a.v)}; }
inline Words operator>>(Words a, int bits) { return {_mm256_srai_epi16(a.v, bits)}; }
inline Words operator<<(Words a, int bits) { return {_mm256_slli_epi16(a.v, bits)}; }
inline Words min(Words a, Words b) { return {_mm256_min_epi16(a.v, b.v)}; }
inline Words max(Words a, Words b) { return {_mm256_max_epi16(a.v, b.v)}; }
inline Words abs(Words a) { return {_mm256_abs_epi16(a.v)}; }
inline Words distance(Words a, Words b) { return abs(a - b); }
inline Words with_sign(Words size, Words sign) { return {_mm256_sign_epi16(size.v, sign.v)}; }
inline Words rounded_product(Words a, Words b) { return {_mm256_mulhrs_epi16(a.v, b.v)}; }
inline Words unsigned_high_product(Words a, Words b) { return {_mm256_mulhi_epu16(a.v, b.v)}; }
inline Words saturating_add(Words a, Words b) { return {_mm256_adds_epi16(a.v, b.v)}; }
inline Words average(Words a, Words b) { return {_mm256_avg_epu16(a.v, b.v)}; }
inline Words select(Words mask, Words a, Words b) { return {_mm256_blendv_epi8(b.v, a.v, mask.v)}; }
inline Words join_halves(Words a, Words b) { return {_mm256_blend_epi32(a.v, b.v, 0xf0)}; }

template <int Bits>
Words round_shift(Words a) {
  return rounded_product(a, splat(1 << (15 - Bits)));
}

template <int Bits>
Words zip_low(Words a, Words b) {
  if constexpr (Bits == 8) return {_mm256_unpacklo_epi8(a.v, b.v)};
  if constexpr (Bits == 16) return {_mm256_unpacklo_epi16(a.v, b.v)};
  if constexpr (Bits == 32) return {_mm256_unpacklo_epi32(a.v, b.v)};
  if constexpr (Bits == 64) return {_mm256_unpacklo_epi64(a.v, b.v)};
  return {_mm256_permute2x128_si256(a.v, b.v, 0x20)};
}

template <int Bits>
Words zip_high(Words a, Words b) {
  if constexpr (Bits == 8) return {_mm256_unpackhi_epi8(a.v, b.v)};
  if constexpr (Bits == 16) return {_mm256_unpackhi_epi16(a.v, b.v)};
  if constexpr (Bits == 32) return {_mm256_unpackhi_epi32(a.v, b.v)};
  if constexpr (Bits == 64) return {_mm256_unpackhi_epi64(a.v, b.v)};
  return {_mm256_permute2x128_si256(a.v, b.v, 0x31)};
}

inline Words pair_maxima(Words a, Words b) {
  const __m256i crossed = _mm256_or_si256(_mm256_srli_epi32(a.v, 16), _mm256_slli_epi32(b.v, 16));
  return max({_mm256_blend_epi16(a.v, b.v, 0xaa)}, {crossed});
}

inline uint32_t size_mask(Words a) {
  const __m256i packed = _mm256_packs_epi16((splat(0) < a).v, (splat(1) < a).v);
  return _mm256_movemask_epi8(_mm256_permute4x64_epi64(packed, 0xd8));
}

inline void store_folded(uint16_t* p, Words a) {
  const __m128i sum = _mm_add_epi16(low_128(a.v), high_128(a.v));
  _mm_storeu_si64(p, _mm_hadd_epi16(sum, sum));
}

inline void add_products(Sums& sums, Words a, Words b) {
  sums.v = _mm256_add_epi32(sums.v, _mm256_madd_epi16(a.v, b.v));
}
inline void store_quarters(int32_t* p, Sums sums) {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(p),
                   _mm_hadd_epi32(low_128(sums.v), high_128(sums.v)));
}
inline int total(Sums sums) {
  __m128i sum = _mm_add_epi32(low_128(sums.v), high_128(sums.v));
  sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
  return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1)));
}
inline int total(Words a) { return total(Sums{_mm256_madd_epi16(a.v, splat(1).v)}); }

}  // namespace
}  // namespace mendcast
