// 256-bit vectors on AVX2. lanes_neon.hpp has the same operations. A vector has two halves of 128
// bits, and data crosses between them only where a comment says so.
#pragma once

#include <immintrin.h>

#include <cstdint>
#include <cstring>

namespace mendcast::encoder {
namespace {

struct Bytes {  // 32 of uint8_t
  __m256i v;
};
struct Words {  // 16 of int16_t
  __m256i v;
};
struct Sums {  // partial sums, of which only the total has a meaning
  __m256i v = _mm256_setzero_si256();
};

inline __m128i load128(const void* p) { return _mm_loadu_si128(static_cast<const __m128i*>(p)); }
inline __m256i load256(const void* p) { return _mm256_loadu_si256(static_cast<const __m256i*>(p)); }
inline __m256i repeat64(const void* p) {
  int64_t value;
  std::memcpy(&value, p, 8);
  return _mm256_set1_epi64x(value);
}

inline Bytes load_bytes(const uint8_t* p) { return {load256(p)}; }
inline Bytes load_halves(const uint8_t* low, const uint8_t* high) {
  return {_mm256_inserti128_si256(_mm256_castsi128_si256(load128(low)), load128(high), 1)};
}
// The same 16 bytes in both halves.
inline Bytes load_twice(const uint8_t* p) { return {_mm256_broadcastsi128_si256(load128(p))}; }
inline Bytes load_twice(const uint8_t* first8, const uint8_t* second8) {
  return {_mm256_blend_epi32(repeat64(first8), repeat64(second8), 0xcc)};
}
inline Bytes make_twice(uint64_t first8, uint64_t second8) {
  return {_mm256_broadcastsi128_si256(_mm_set_epi64x(second8, first8))};
}
inline Words load_words(const void* p) { return {load256(p)}; }
inline Words load_widened(const uint8_t* p) { return {_mm256_cvtepu8_epi16(load128(p))}; }
inline Words repeat(int value) { return {_mm256_set1_epi16(static_cast<int16_t>(value))}; }

inline void store(uint8_t* p, Bytes a) { _mm256_storeu_si256(reinterpret_cast<__m256i*>(p), a.v); }
inline void store(int16_t* p, Words a) { _mm256_storeu_si256(reinterpret_cast<__m256i*>(p), a.v); }
inline void store_first8(uint8_t* p, Bytes a) {
  _mm_storel_epi64(reinterpret_cast<__m128i*>(p), _mm256_castsi256_si128(a.v));
}

inline Bytes mean(Bytes a, Bytes b) { return {_mm256_avg_epu8(a.v, b.v)}; }
inline Bytes mean_rounded_down(Bytes a, Bytes b) {
  const __m256i odd = _mm256_and_si256(_mm256_xor_si256(a.v, b.v), _mm256_set1_epi8(1));
  return {_mm256_sub_epi8(_mm256_avg_epu8(a.v, b.v), odd)};
}
inline Bytes operator|(Bytes a, Bytes b) { return {_mm256_or_si256(a.v, b.v)}; }
// An index of 128 or more gives zero.
inline Bytes pick(Bytes a, Bytes indices) { return {_mm256_shuffle_epi8(a.v, indices.v)}; }
inline Words as_words(Bytes a) { return {a.v}; }
inline Bytes as_bytes(Words a) { return {a.v}; }

// For two equal halves: the sums of neighbouring bytes, then their differences.
inline Words pair_sums_and_differences(Bytes a) {
  const __m256i signs = _mm256_set_m128i(_mm_set1_epi16(-255), _mm_set1_epi16(257));
  return {_mm256_maddubs_epi16(a.v, signs)};
}
// First * a[2i] + Second * a[2i + 1]
template <int First, int Second>
Words weigh_pairs(Bytes a) {
  return {_mm256_maddubs_epi16(a.v, _mm256_set1_epi16(Second * 256 + (First & 255)))};
}
// Clips to 0..255 and interleaves.
inline Bytes clip_and_interleave(Words even, Words odd) {
  const __m128i order = _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
  return {_mm256_shuffle_epi8(_mm256_packus_epi16(even.v, odd.v), _mm256_set_m128i(order, order))};
}

inline Words operator+(Words a, Words b) { return {_mm256_add_epi16(a.v, b.v)}; }
inline Words operator-(Words a, Words b) { return {_mm256_sub_epi16(a.v, b.v)}; }
inline Words operator*(Words a, Words b) { return {_mm256_mullo_epi16(a.v, b.v)}; }
inline Words add_saturated(Words a, Words b) { return {_mm256_adds_epi16(a.v, b.v)}; }
inline Words abs(Words a) { return {_mm256_abs_epi16(a.v)}; }
inline Words min(Words a, Words b) { return {_mm256_min_epi16(a.v, b.v)}; }
inline Words max(Words a, Words b) { return {_mm256_max_epi16(a.v, b.v)}; }
inline Words unsigned_high_product(Words a, Words b) { return {_mm256_mulhi_epu16(a.v, b.v)}; }
// `size` must be zero where `sign` is.
inline Words with_sign(Words size, Words sign) { return {_mm256_sign_epi16(size.v, sign.v)}; }
template <int Bits>
Words shift_right(Words a) {
  return {_mm256_srai_epi16(a.v, Bits)};
}
template <int Bits>
Words shift_right_rounded(Words a) {
  return {_mm256_mulhrs_epi16(a.v, _mm256_set1_epi16(1 << (15 - Bits)))};
}
// Word 2i is the larger of a's pair i, and word 2i + 1 the larger of b's.
inline Words pair_maxima(Words a, Words b) {
  const __m256i crossed = _mm256_or_si256(_mm256_srli_epi32(a.v, 16), _mm256_slli_epi32(b.v, 16));
  return {_mm256_max_epi16(_mm256_blend_epi16(a.v, b.v, 0xaa), crossed)};
}

// Interleaves units of `Bits` from a and b; the first ones go to a. Units of 128 cross the halves.
template <int Bits>
void interleave(Words& a, Words& b) {
  const __m256i x = a.v, y = b.v;
  if constexpr (Bits == 16) a.v = _mm256_unpacklo_epi16(x, y), b.v = _mm256_unpackhi_epi16(x, y);
  if constexpr (Bits == 32) a.v = _mm256_unpacklo_epi32(x, y), b.v = _mm256_unpackhi_epi32(x, y);
  if constexpr (Bits == 64) a.v = _mm256_unpacklo_epi64(x, y), b.v = _mm256_unpackhi_epi64(x, y);
  if constexpr (Bits == 128) {
    a.v = _mm256_permute2x128_si256(x, y, 0x20), b.v = _mm256_permute2x128_si256(x, y, 0x31);
  }
}

// Bit i: word i is above zero. Bit 16 + i: it is above one.
inline uint32_t size_mask(Words a) {
  const __m256i packed = _mm256_packs_epi16(_mm256_cmpgt_epi16(a.v, _mm256_setzero_si256()),
                                            _mm256_cmpgt_epi16(a.v, _mm256_set1_epi16(1)));
  return _mm256_movemask_epi8(_mm256_permute4x64_epi64(packed, 0xd8));
}

inline void add_differences(Sums& sums, Bytes a, Bytes b) {
  sums.v = _mm256_add_epi32(sums.v, _mm256_sad_epu8(a.v, b.v));
}
inline void add_squares(Sums& sums, Words a) {
  sums.v = _mm256_add_epi32(sums.v, _mm256_madd_epi16(a.v, a.v));
}
inline void add_squared_differences(Sums& sums, Bytes a, Bytes b) {
  add_squares(sums, weigh_pairs<1, -1>({_mm256_unpacklo_epi8(a.v, b.v)}));
  add_squares(sums, weigh_pairs<1, -1>({_mm256_unpackhi_epi8(a.v, b.v)}));
}
inline int total(Sums sums) {
  __m128i sum = _mm_add_epi32(_mm256_castsi256_si128(sums.v), _mm256_extracti128_si256(sums.v, 1));
  sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
  return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1)));
}
inline int total(Words a) { return total(Sums{_mm256_madd_epi16(a.v, _mm256_set1_epi16(1))}); }

// Adds the two halves and then neighbouring words, and stores the four results.
inline void store_folded(uint16_t* p, Words a) {
  const __m128i sum = _mm_add_epi16(_mm256_castsi256_si128(a.v), _mm256_extracti128_si256(a.v, 1));
  _mm_storel_epi64(reinterpret_cast<__m128i*>(p), _mm_hadd_epi16(sum, sum));
}

}  // namespace
}  // namespace mendcast::encoder
