// Words and Sums on NEON. lanes.hpp says what each operation does.
#pragma once

#include <arm_neon.h>

#include <cstdint>

namespace mendcast {
namespace {

struct Words {
  int16x8_t low, high;
};

struct Sums {
  int32x4_t v = vdupq_n_s32(0);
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
  vst1q_u8(static_cast<uint8_t*>(p), vreinterpretq_u8_s16(a.low));
  vst1q_u8(static_cast<uint8_t*>(p) + 16, vreinterpretq_u8_s16(a.high));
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
inline Words abs(Words a) { return {vabsq_s16(a.low), vabsq_s16(a.high)}; }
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
inline Words with_sign(Words size, Words sign) {
  return select(sign < splat(0), splat(0) - size, size);
}
inline Words rounded_product(Words a, Words b) {
  return {vqrdmulhq_s16(a.low, b.low), vqrdmulhq_s16(a.high, b.high)};
}
inline Words unsigned_high_product(Words a, Words b) {
  return each_unsigned(a, b, [](auto x, auto y) {
    return vuzp2q_u16(vreinterpretq_u16_u32(vmull_u16(vget_low_u16(x), vget_low_u16(y))),
                      vreinterpretq_u16_u32(vmull_high_u16(x, y)));
  });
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
  if constexpr (Bits == 128) return {a.low, b.low};
  return {zip<Bits, false>(a.low, b.low), zip<Bits, false>(a.high, b.high)};
}

template <int Bits>
Words zip_high(Words a, Words b) {
  if constexpr (Bits == 128) return {a.high, b.high};
  return {zip<Bits, true>(a.low, b.low), zip<Bits, true>(a.high, b.high)};
}

inline Words pair_maxima(Words a, Words b) {
  return max({vtrn1q_s16(a.low, b.low), vtrn1q_s16(a.high, b.high)},
             {vtrn2q_s16(a.low, b.low), vtrn2q_s16(a.high, b.high)});
}

inline uint32_t size_mask(Words a) {
  const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};
  const auto above = [&](int16_t limit) -> uint32_t {
    const int16x8_t limits = vdupq_n_s16(limit);
    return vaddvq_u16((vcgtq_s16(a.low, limits) & bits) | (vcgtq_s16(a.high, limits) & bits << 8));
  };
  return above(0) | above(1) << 16;
}

inline void store_folded(uint16_t* p, Words a) {
  const uint16x8_t sum = as_unsigned(a.low) + as_unsigned(a.high);
  vst1_u16(p, vget_low_u16(vpaddq_u16(sum, sum)));
}

inline void add_products(Sums& sums, Words a, Words b) {
  const auto pairs = [](int16x8_t x, int16x8_t y) {
    return vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
  };
  sums.v = vaddq_s32(sums.v, vpaddq_s32(pairs(a.low, b.low), pairs(a.high, b.high)));
}
inline void store_quarters(int32_t* p, Sums sums) { vst1q_s32(p, sums.v); }
inline int total(Sums sums) { return vaddvq_s32(sums.v); }
inline int total(Words a) { return vaddlvq_s16(a.low) + vaddlvq_s16(a.high); }

}  // namespace
}  // namespace mendcast
