// The vector layer on AVX2. lanes.hpp says what each operation does.
#pragma once

#include <immintrin.h>

#include <cstdint>

namespace mendcast {
namespace {

struct Words {
  __m256i v;
};

struct Bytes {
  __m128i v;
};

inline __m128i load_128(const void* p) { return _mm_loadu_si128(static_cast<const __m128i*>(p)); }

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
inline Words distance(Words a, Words b) { return {_mm256_abs_epi16((a - b).v)}; }
inline Words saturating_add(Words a, Words b) { return {_mm256_adds_epi16(a.v, b.v)}; }
inline Words average(Words a, Words b) { return {_mm256_avg_epu16(a.v, b.v)}; }
inline Words select(Words mask, Words a, Words b) { return {_mm256_blendv_epi8(b.v, a.v, mask.v)}; }
inline Words join_halves(Words a, Words b) { return {_mm256_blend_epi32(a.v, b.v, 0xf0)}; }

template <int Bits>
Words round_shift(Words a) {
  return {_mm256_mulhrs_epi16(a.v, splat(1 << (15 - Bits)).v)};
}

template <int Bits>
Words zip_low(Words a, Words b) {
  if constexpr (Bits == 8) return {_mm256_unpacklo_epi8(a.v, b.v)};
  if constexpr (Bits == 16) return {_mm256_unpacklo_epi16(a.v, b.v)};
  if constexpr (Bits == 32) return {_mm256_unpacklo_epi32(a.v, b.v)};
  return {_mm256_unpacklo_epi64(a.v, b.v)};
}

template <int Bits>
Words zip_high(Words a, Words b) {
  if constexpr (Bits == 8) return {_mm256_unpackhi_epi8(a.v, b.v)};
  if constexpr (Bits == 16) return {_mm256_unpackhi_epi16(a.v, b.v)};
  if constexpr (Bits == 32) return {_mm256_unpackhi_epi32(a.v, b.v)};
  return {_mm256_unpackhi_epi64(a.v, b.v)};
}

inline Bytes load_bytes(const void* p) { return {load_128(p)}; }
inline Bytes load_bytes(const void* low, const void* high) {
  return {_mm_unpacklo_epi64(_mm_loadu_si64(low), _mm_loadu_si64(high))};
}
inline Bytes bytes_of(uint64_t low, uint64_t high) {
  return {_mm_set_epi64x(static_cast<int64_t>(high), static_cast<int64_t>(low))};
}
inline void store_bytes(void* p, Bytes a) { _mm_storeu_si128(static_cast<__m128i*>(p), a.v); }
inline Bytes average(Bytes a, Bytes b) { return {_mm_avg_epu8(a.v, b.v)}; }
inline Bytes pick(Bytes a, Bytes indices) { return {_mm_shuffle_epi8(a.v, indices.v)}; }
inline Bytes low_half(Words a) { return {_mm256_castsi256_si128(a.v)}; }
inline Bytes high_half(Words a) { return {_mm256_extracti128_si256(a.v, 1)}; }
inline Words widen(Bytes a) { return {_mm256_cvtepu8_epi16(a.v)}; }
inline Bytes narrow(Words a) { return {_mm_packus_epi16(low_half(a).v, high_half(a).v)}; }

template <int Size, int Index>
void store_piece(uint8_t* p, Bytes a) {
  if constexpr (Size == 8 && Index == 0) {
    _mm_storeu_si64(p, a.v);
  } else if constexpr (Size == 8) {
    _mm_storeh_pi(reinterpret_cast<__m64*>(p), _mm_castsi128_ps(a.v));
  } else {
    const int piece = Size == 4 ? _mm_extract_epi32(a.v, Index % 4) : _mm_extract_epi16(a.v, Index);
    __builtin_memcpy(p, &piece, Size);
  }
}

// For each of eight lanes: `first` times the byte at the lane plus Offset, and `second` times the
// next.
template <int Offset>
Words pair_products(Words bytes, int first, int second) {
  const Words pairs = {_mm256_broadcastsi128_si256(_mm_add_epi8(
      _mm_setr_epi8(0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8), _mm_set1_epi8(Offset)))};
  const Words factors = splat((first & 255) + second * 256);
  return {_mm256_maddubs_epi16(_mm256_shuffle_epi8(bytes.v, pairs.v), factors.v)};
}

inline Words six_taps_across(const uint8_t* low, const uint8_t* high) {
  const Words bytes = load_words(low - 2, high - 2);
  return pair_products<0>(bytes, 1, -5) + pair_products<2>(bytes, 20, 20) +
         pair_products<4>(bytes, -5, 1);
}

inline Words two_taps_across(const uint8_t* low, const uint8_t* high, int first, int second) {
  return pair_products<0>(load_words(low, high), first, second);
}

}  // namespace
}  // namespace mendcast
