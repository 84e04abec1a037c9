// The vector layer on NEON. lanes.hpp says what each operation does.
#pragma once

#include <arm_neon.h>

#include <cstdint>

namespace mendcast {
namespace {

struct Words {
  int16x8_t low, high;
};

struct Bytes {
  uint8x16_t v;
};

inline uint8x16_t load_128(const void* p) { return vld1q_u8(static_cast<const uint8_t*>(p)); }
inline uint16x8_t as_unsigned(int16x8_t a) { return vreinterpretq_u16_s16(a); }
inline int16x8_t as_signed(uint16x8_t a) { return vreinterpretq_s16_u16(a); }

template <class Operation>
Words each_half(Words a, Words b, Operation operation) {
  return {operation(a.low, b.low), operation(a.high, b.high)};
}

// Signed lanes may not overflow, so whatever can wrap is done on unsigned ones.
template <class Operation>
Words each_unsigned(Words a, Words b, Operation operation) {
  return each_half(
      a, b, [&](auto x, auto y) { return as_signed(operation(as_unsigned(x), as_unsigned(y))); });
}

inline Words splat(int value) {
  const int16x8_t half = vdupq_n_s16(static_cast<int16_t>(value));
  return {half, half};
}
inline Words load_words(const void* low, const void* high) {
  return {vreinterpretq_s16_u8(load_128(low)), vreinterpretq_s16_u8(load_128(high))};
}
inline Words load_words(const void* p) { return load_words(p, static_cast<const char*>(p) + 16); }
inline void store_words(void* p, Words a) {
  vst1q_s16(static_cast<int16_t*>(p), a.low);
  vst1q_s16(static_cast<int16_t*>(p) + 8, a.high);
}

inline Words operator+(Words a, Words b) {
  return each_unsigned(a, b, [](auto x, auto y) { return x + y; });
}
inline Words operator-(Words a, Words b) {
  return each_unsigned(a, b, [](auto x, auto y) { return x - y; });
}
inline Words operator*(Words a, Words b) {
  return each_unsigned(a, b, [](auto x, auto y) { return x * y; });
}
inline Words operator&(Words a, Words b) { return {a.low & b.low, a.high & b.high}; }
inline Words operator|(Words a, Words b) { return {a.low | b.low, a.high | b.high}; }
inline Words operator<(Words a, Words b) {
  return each_half(a, b, [](auto x, auto y) { return as_signed(vcltq_s16(x, y)); });
}
inline Words operator>>(Words a, int bits) { return {a.low >> bits, a.high >> bits}; }
inline Words operator<<(Words a, int bits) {
  return {as_signed(as_unsigned(a.low) << bits), as_signed(as_unsigned(a.high) << bits)};
}
inline Words min(Words a, Words b) { return {vminq_s16(a.low, b.low), vminq_s16(a.high, b.high)}; }
inline Words max(Words a, Words b) { return {vmaxq_s16(a.low, b.low), vmaxq_s16(a.high, b.high)}; }
inline Words distance(Words a, Words b) {
  return {vabdq_s16(a.low, b.low), vabdq_s16(a.high, b.high)};
}
inline Words saturating_add(Words a, Words b) {
  return {vqaddq_s16(a.low, b.low), vqaddq_s16(a.high, b.high)};
}
inline Words average(Words a, Words b) {
  return each_unsigned(a, b, [](auto x, auto y) { return vrhaddq_u16(x, y); });
}
inline Words select(Words mask, Words a, Words b) {
  return {vbslq_s16(as_unsigned(mask.low), a.low, b.low),
          vbslq_s16(as_unsigned(mask.high), a.high, b.high)};
}
inline Words join_halves(Words a, Words b) { return {a.low, b.high}; }

template <int Bits>
Words round_shift(Words a) {
  return {vrshrq_n_s16(a.low, Bits), vrshrq_n_s16(a.high, Bits)};
}

template <int Bits, bool High>
int16x8_t zip(int16x8_t a, int16x8_t b) {
  if constexpr (Bits == 8) {
    const int8x16_t x = vreinterpretq_s8_s16(a), y = vreinterpretq_s8_s16(b);
    return vreinterpretq_s16_s8(High ? vzip2q_s8(x, y) : vzip1q_s8(x, y));
  } else if constexpr (Bits == 16) {
    return High ? vzip2q_s16(a, b) : vzip1q_s16(a, b);
  } else if constexpr (Bits == 32) {
    const int32x4_t x = vreinterpretq_s32_s16(a), y = vreinterpretq_s32_s16(b);
    return vreinterpretq_s16_s32(High ? vzip2q_s32(x, y) : vzip1q_s32(x, y));
  } else {
    const int64x2_t x = vreinterpretq_s64_s16(a), y = vreinterpretq_s64_s16(b);
    return vreinterpretq_s16_s64(High ? vzip2q_s64(x, y) : vzip1q_s64(x, y));
  }
}

template <int Bits>
Words zip_low(Words a, Words b) {
  return {zip<Bits, false>(a.low, b.low), zip<Bits, false>(a.high, b.high)};
}

template <int Bits>
Words zip_high(Words a, Words b) {
  return {zip<Bits, true>(a.low, b.low), zip<Bits, true>(a.high, b.high)};
}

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

}  // namespace
}  // namespace mendcast
