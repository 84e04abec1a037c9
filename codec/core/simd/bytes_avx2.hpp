// Bytes and WideBytes on AVX2. lanes.hpp says what each operation does.
#pragma once

#include "simd/words_avx2.hpp"

namespace mendcast {
namespace {

struct Bytes {
  __m128i v;
};

struct WideBytes {
  __m256i v;
};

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
inline Bytes low_half(Words a) { return {low_128(a.v)}; }
inline Bytes high_half(Words a) { return {high_128(a.v)}; }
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

inline Words as_words(WideBytes a) { return {a.v}; }
inline WideBytes as_bytes(Words a) { return {a.v}; }
inline WideBytes twice(Bytes a) { return {_mm256_broadcastsi128_si256(a.v)}; }
inline WideBytes load_twice(const uint8_t* first8, const uint8_t* second8) {
  const auto repeated = [](const uint8_t* p) {
    int64_t eight;
    __builtin_memcpy(&eight, p, 8);
    return _mm256_set1_epi64x(eight);
  };
  return {_mm256_blend_epi32(repeated(first8), repeated(second8), 0xcc)};
}

inline WideBytes average(WideBytes a, WideBytes b) { return {_mm256_avg_epu8(a.v, b.v)}; }
inline WideBytes average_rounded_down(WideBytes a, WideBytes b) {
  const __m256i odd = _mm256_and_si256(_mm256_xor_si256(a.v, b.v), _mm256_set1_epi8(1));
  return {_mm256_sub_epi8(average(a, b).v, odd)};
}
inline WideBytes pick(WideBytes a, WideBytes indices) {
  return {_mm256_shuffle_epi8(a.v, indices.v)};
}
inline WideBytes narrow_interleaved(Words a, Words b) {
  const __m128i order = _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
  return pick(WideBytes{_mm256_packus_epi16(a.v, b.v)}, WideBytes{_mm256_set_m128i(order, order)});
}

inline Words weigh_pairs(WideBytes a, int first, int second) {
  return {_mm256_maddubs_epi16(a.v, splat((first & 255) + second * 256).v)};
}
inline Words pair_sums_and_differences(WideBytes a) {
  const __m256i signs = _mm256_set_m128i(_mm_set1_epi16(-255), _mm_set1_epi16(257));
  return {_mm256_maddubs_epi16(a.v, signs)};
}

// For each of eight lanes: `first` times the byte at the lane plus Offset, and `second` times the
// next.
template <int Offset>
Words pair_products(Words bytes, int first, int second) {
  const Bytes pairs = {_mm_add_epi8(_mm_setr_epi8(0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8),
                                    _mm_set1_epi8(Offset))};
  return weigh_pairs(pick(as_bytes(bytes), twice(pairs)), first, second);
}

inline Words six_taps_across(const uint8_t* low, const uint8_t* high) {
  const Words bytes = load_words(low - 2, high - 2);
  return pair_products<0>(bytes, 1, -5) + pair_products<2>(bytes, 20, 20) +
         pair_products<4>(bytes, -5, 1);
}

inline Words two_taps_across(const uint8_t* low, const uint8_t* high, int first, int second) {
  return pair_products<0>(load_words(low, high), first, second);
}

inline void add_distances(Sums& sums, WideBytes a, WideBytes b) {
  sums.v = _mm256_add_epi32(sums.v, _mm256_sad_epu8(a.v, b.v));
}
inline void add_squared_distances(Sums& sums, WideBytes a, WideBytes b) {
  const Words low = weigh_pairs({_mm256_unpacklo_epi8(a.v, b.v)}, 1, -1);
  const Words high = weigh_pairs({_mm256_unpackhi_epi8(a.v, b.v)}, 1, -1);
  add_products(sums, low, low);
  add_products(sums, high, high);
}

}  // namespace
}  // namespace mendcast
