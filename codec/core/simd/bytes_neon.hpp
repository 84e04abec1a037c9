// Bytes and WideBytes on NEON. lanes.hpp says what each operation does.
#pragma once

#include "simd/words_neon.hpp"

namespace mendcast {
namespace {

struct Bytes {
  uint8x16_t v;
};

struct WideBytes {
  uint8x16_t low, high;
};

inline Bytes load_bytes(const void* p) { return {load_128(p)}; }
inline Bytes load_bytes(const void* low, const void* high) {
  return {vcombine_u8(vld1_u8(static_cast<const uint8_t*>(low)),
                      vld1_u8(static_cast<const uint8_t*>(high)))};
}
inline Bytes bytes_of(uint64_t low, uint64_t high) {
  return {vcombine_u8(vcreate_u8(low), vcreate_u8(high))};
}
inline void store_bytes(void* p, Bytes a) { vst1q_u8(static_cast<uint8_t*>(p), a.v); }
inline Bytes average(Bytes a, Bytes b) { return {vrhaddq_u8(a.v, b.v)}; }
inline Bytes pick(Bytes a, Bytes indices) { return {vqtbl1q_u8(a.v, indices.v)}; }
inline Bytes low_half(Words a) { return {vreinterpretq_u8_s16(a.low)}; }
inline Bytes high_half(Words a) { return {vreinterpretq_u8_s16(a.high)}; }
inline Words widen(Bytes a) {
  return {as_signed(vmovl_u8(vget_low_u8(a.v))), as_signed(vmovl_high_u8(a.v))};
}
inline Bytes narrow(Words a) { return {vqmovun_high_s16(vqmovun_s16(a.low), a.high)}; }

template <int Size, int Index>
void store_piece(uint8_t* p, Bytes a) {
  const auto put = [&](auto piece) { __builtin_memcpy(p, &piece, Size); };
  if constexpr (Size == 8) put(vgetq_lane_u64(vreinterpretq_u64_u8(a.v), Index));
  if constexpr (Size == 4) put(vgetq_lane_u32(vreinterpretq_u32_u8(a.v), Index));
  if constexpr (Size == 2) put(vgetq_lane_u16(vreinterpretq_u16_u8(a.v), Index));
}

inline Words as_words(WideBytes a) {
  return {vreinterpretq_s16_u8(a.low), vreinterpretq_s16_u8(a.high)};
}
inline WideBytes as_bytes(Words a) { return {low_half(a).v, high_half(a).v}; }
inline WideBytes twice(Bytes a) { return {a.v, a.v}; }
inline WideBytes load_twice(const uint8_t* first8, const uint8_t* second8) {
  return twice(load_bytes(first8, second8));
}

inline WideBytes average(WideBytes a, WideBytes b) {
  return {vrhaddq_u8(a.low, b.low), vrhaddq_u8(a.high, b.high)};
}
inline WideBytes average_rounded_down(WideBytes a, WideBytes b) {
  return {vhaddq_u8(a.low, b.low), vhaddq_u8(a.high, b.high)};
}
inline WideBytes pick(WideBytes a, WideBytes indices) {
  return {vqtbl1q_u8(a.low, indices.low), vqtbl1q_u8(a.high, indices.high)};
}
inline WideBytes narrow_interleaved(Words a, Words b) {
  const Bytes even = narrow(a), odd = narrow(b);
  return {vzip1q_u8(even.v, odd.v), vzip2q_u8(even.v, odd.v)};
}

inline int16x8_t even_bytes(uint8x16_t a) { return as_signed(vreinterpretq_u16_u8(a) & 255); }
inline int16x8_t odd_bytes(uint8x16_t a) { return as_signed(vreinterpretq_u16_u8(a) >> 8); }

inline Words weigh_pairs(WideBytes a, int16_t first, int16_t second) {
  const auto weigh = [&](uint8x16_t half) {
    return vmlaq_n_s16(vmulq_n_s16(even_bytes(half), first), odd_bytes(half), second);
  };
  return {weigh(a.low), weigh(a.high)};
}
inline Words pair_sums_and_differences(WideBytes a) {
  return {as_signed(vpaddlq_u8(a.low)), even_bytes(a.low) - odd_bytes(a.low)};
}

template <int Offset>
uint8x8_t eight_from(uint8x16_t bytes) {
  return vget_low_u8(vextq_u8(bytes, bytes, Offset));
}

inline Words six_taps_across(const uint8_t* low, const uint8_t* high) {
  const auto half = [](uint8x16_t b) {
    const uint16x8_t outer = vaddl_u8(eight_from<0>(b), eight_from<5>(b));
    const uint16x8_t middle = vaddl_u8(eight_from<1>(b), eight_from<4>(b));
    const uint16x8_t inner = vaddl_u8(eight_from<2>(b), eight_from<3>(b));
    return as_signed(vmlsq_n_u16(vmlaq_n_u16(outer, inner, 20), middle, 5));
  };
  return {half(load_128(low - 2)), half(load_128(high - 2))};
}

inline Words two_taps_across(const uint8_t* low, const uint8_t* high, int first, int second) {
  const auto half = [&](const uint8_t* p) {
    const uint16x8_t left = vmull_u8(vld1_u8(p), vdup_n_u8(static_cast<uint8_t>(first)));
    return as_signed(vmlal_u8(left, vld1_u8(p + 1), vdup_n_u8(static_cast<uint8_t>(second))));
  };
  return {half(low), half(high)};
}

inline void add_unsigned(Sums& sums, uint16x8_t a) {
  sums.v = vreinterpretq_s32_u32(vpadalq_u16(vreinterpretq_u32_s32(sums.v), a));
}
inline void add_distances(Sums& sums, WideBytes a, WideBytes b) {
  add_unsigned(sums, vpadalq_u8(vpaddlq_u8(vabdq_u8(a.low, b.low)), vabdq_u8(a.high, b.high)));
}
inline void add_squared_distances(Sums& sums, WideBytes a, WideBytes b) {
  const auto add_squares = [&](uint8x16_t sizes) {
    add_unsigned(sums, vmull_u8(vget_low_u8(sizes), vget_low_u8(sizes)));
    add_unsigned(sums, vmull_high_u8(sizes, sizes));
  };
  add_squares(vabdq_u8(a.low, b.low));
  add_squares(vabdq_u8(a.high, b.high));
}

}  // namespace
}  // namespace mendcast
