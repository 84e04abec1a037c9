// 256-bit vectors as pairs of NEON registers. lanes_avx2.hpp says what each operation does.
#pragma once

#include <arm_neon.h>

#include <cstdint>

namespace mendcast::encoder {
namespace {

struct Bytes {
  uint8x16_t low, high;
};
struct Words {
  int16x8_t low, high;
};
struct Sums {
  uint32x4_t v = vdupq_n_u32(0);
};

inline int16x8_t as_signed(uint16x8_t a) { return vreinterpretq_s16_u16(a); }
inline uint16x8_t as_unsigned(int16x8_t a) { return vreinterpretq_u16_s16(a); }

inline Bytes load_halves(const uint8_t* low, const uint8_t* high) {
  return {vld1q_u8(low), vld1q_u8(high)};
}
inline Bytes load_bytes(const uint8_t* p) { return load_halves(p, p + 16); }
inline Bytes load_twice(const uint8_t* p) { return load_halves(p, p); }
inline Bytes twice(uint8x8_t first8, uint8x8_t second8) {
  const uint8x16_t half = vcombine_u8(first8, second8);
  return {half, half};
}
inline Bytes load_twice(const uint8_t* first8, const uint8_t* second8) {
  return twice(vld1_u8(first8), vld1_u8(second8));
}
inline Bytes make_twice(uint64_t first8, uint64_t second8) {
  return twice(vcreate_u8(first8), vcreate_u8(second8));
}
inline Words load_words(const void* p) {
  const auto* words = static_cast<const int16_t*>(p);
  return {vld1q_s16(words), vld1q_s16(words + 8)};
}
inline Words load_widened(const uint8_t* p) {
  const uint8x16_t bytes = vld1q_u8(p);
  return {as_signed(vmovl_u8(vget_low_u8(bytes))), as_signed(vmovl_high_u8(bytes))};
}
inline Words repeat(int value) {
  const int16x8_t half = vdupq_n_s16(static_cast<int16_t>(value));
  return {half, half};
}

inline void store(uint8_t* p, Bytes a) { vst1q_u8(p, a.low), vst1q_u8(p + 16, a.high); }
inline void store(int16_t* p, Words a) { vst1q_s16(p, a.low), vst1q_s16(p + 8, a.high); }
inline void store_first8(uint8_t* p, Bytes a) { vst1_u8(p, vget_low_u8(a.low)); }

inline Bytes mean(Bytes a, Bytes b) {
  return {vrhaddq_u8(a.low, b.low), vrhaddq_u8(a.high, b.high)};
}
inline Bytes mean_rounded_down(Bytes a, Bytes b) {
  return {vhaddq_u8(a.low, b.low), vhaddq_u8(a.high, b.high)};
}
inline Bytes operator|(Bytes a, Bytes b) { return {a.low | b.low, a.high | b.high}; }
inline Bytes pick(Bytes a, Bytes indices) {
  return {vqtbl1q_u8(a.low, indices.low), vqtbl1q_u8(a.high, indices.high)};
}
inline Words as_words(Bytes a) {
  return {vreinterpretq_s16_u8(a.low), vreinterpretq_s16_u8(a.high)};
}
inline Bytes as_bytes(Words a) {
  return {vreinterpretq_u8_s16(a.low), vreinterpretq_u8_s16(a.high)};
}

inline int16x8_t even_bytes(uint8x16_t a) { return as_signed(vreinterpretq_u16_u8(a) & 255); }
inline int16x8_t odd_bytes(uint8x16_t a) { return as_signed(vreinterpretq_u16_u8(a) >> 8); }

inline Words pair_sums_and_differences(Bytes a) {
  return {as_signed(vpaddlq_u8(a.low)), even_bytes(a.low) - odd_bytes(a.low)};
}
template <int First, int Second>
Words weigh_pairs(Bytes a) {
  const auto weigh = [](uint8x16_t half) {
    return vmlaq_n_s16(vmulq_n_s16(even_bytes(half), First), odd_bytes(half), Second);
  };
  return {weigh(a.low), weigh(a.high)};
}
inline Bytes clip_and_interleave(Words even, Words odd) {
  const uint8x16_t evens = vqmovun_high_s16(vqmovun_s16(even.low), even.high);
  const uint8x16_t odds = vqmovun_high_s16(vqmovun_s16(odd.low), odd.high);
  return {vzip1q_u8(evens, odds), vzip2q_u8(evens, odds)};
}

// Unsigned, because sums may wrap.
inline Words operator+(Words a, Words b) {
  return {as_signed(as_unsigned(a.low) + as_unsigned(b.low)),
          as_signed(as_unsigned(a.high) + as_unsigned(b.high))};
}
inline Words operator-(Words a, Words b) { return {a.low - b.low, a.high - b.high}; }
inline Words operator*(Words a, Words b) { return {a.low * b.low, a.high * b.high}; }
inline Words add_saturated(Words a, Words b) {
  return {vqaddq_s16(a.low, b.low), vqaddq_s16(a.high, b.high)};
}
inline Words abs(Words a) { return {vabsq_s16(a.low), vabsq_s16(a.high)}; }
inline Words min(Words a, Words b) { return {vminq_s16(a.low, b.low), vminq_s16(a.high, b.high)}; }
inline Words max(Words a, Words b) { return {vmaxq_s16(a.low, b.low), vmaxq_s16(a.high, b.high)}; }
inline Words unsigned_high_product(Words a, Words b) {
  const auto multiply = [](uint16x8_t x, uint16x8_t y) {
    return vuzp2q_s16(vreinterpretq_s16_u32(vmull_u16(vget_low_u16(x), vget_low_u16(y))),
                      vreinterpretq_s16_u32(vmull_high_u16(x, y)));
  };
  return {multiply(as_unsigned(a.low), as_unsigned(b.low)),
          multiply(as_unsigned(a.high), as_unsigned(b.high))};
}
inline Words with_sign(Words size, Words sign) {
  return {vbslq_s16(vcltzq_s16(sign.low), -size.low, size.low),
          vbslq_s16(vcltzq_s16(sign.high), -size.high, size.high)};
}
template <int Bits>
Words shift_right(Words a) {
  return {vshrq_n_s16(a.low, Bits), vshrq_n_s16(a.high, Bits)};
}
template <int Bits>
Words shift_right_rounded(Words a) {
  return {vrshrq_n_s16(a.low, Bits), vrshrq_n_s16(a.high, Bits)};
}
inline Words pair_maxima(Words a, Words b) {
  return max({vtrn1q_s16(a.low, b.low), vtrn1q_s16(a.high, b.high)},
             {vtrn2q_s16(a.low, b.low), vtrn2q_s16(a.high, b.high)});
}

template <int Bits>
void interleave_half(int16x8_t& a, int16x8_t& b) {
  const int16x8_t x = a, y = b;
  if constexpr (Bits == 16) a = vzip1q_s16(x, y), b = vzip2q_s16(x, y);
  if constexpr (Bits == 32) {
    const int32x4x2_t zipped = vzipq_s32(vreinterpretq_s32_s16(x), vreinterpretq_s32_s16(y));
    a = vreinterpretq_s16_s32(zipped.val[0]), b = vreinterpretq_s16_s32(zipped.val[1]);
  }
  if constexpr (Bits == 64) {
    a = vcombine_s16(vget_low_s16(x), vget_low_s16(y));
    b = vcombine_s16(vget_high_s16(x), vget_high_s16(y));
  }
}
template <int Bits>
void interleave(Words& a, Words& b) {
  if constexpr (Bits == 128) {
    const int16x8_t moved = a.high;
    a.high = b.low, b.low = moved;
  } else {
    interleave_half<Bits>(a.low, b.low), interleave_half<Bits>(a.high, b.high);
  }
}

inline uint32_t size_mask(Words a) {
  const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};
  const auto above = [&](int16_t limit) -> uint32_t {
    const int16x8_t limits = vdupq_n_s16(limit);
    return vaddvq_u16((vcgtq_s16(a.low, limits) & bits) | (vcgtq_s16(a.high, limits) & bits << 8));
  };
  return above(0) | above(1) << 16;
}

inline void add_differences(Sums& sums, Bytes a, Bytes b) {
  const uint16x8_t low = vpaddlq_u8(vabdq_u8(a.low, b.low));
  sums.v = vpadalq_u16(sums.v, vpadalq_u8(low, vabdq_u8(a.high, b.high)));
}
inline void add_squares(Sums& sums, Words a) {
  int32x4_t sum = vreinterpretq_s32_u32(sums.v);
  sum = vmlal_high_s16(vmlal_s16(sum, vget_low_s16(a.low), vget_low_s16(a.low)), a.low, a.low);
  sum = vmlal_high_s16(vmlal_s16(sum, vget_low_s16(a.high), vget_low_s16(a.high)), a.high, a.high);
  sums.v = vreinterpretq_u32_s32(sum);
}
inline void add_squared_differences(Sums& sums, Bytes a, Bytes b) {
  const auto add = [&](uint8x16_t difference) {
    sums.v = vpadalq_u16(sums.v, vmull_u8(vget_low_u8(difference), vget_low_u8(difference)));
    sums.v = vpadalq_u16(sums.v, vmull_high_u8(difference, difference));
  };
  add(vabdq_u8(a.low, b.low));
  add(vabdq_u8(a.high, b.high));
}
inline int total(Sums sums) { return static_cast<int>(vaddvq_u32(sums.v)); }
inline int total(Words a) { return vaddlvq_s16(a.low) + vaddlvq_s16(a.high); }

inline void store_folded(uint16_t* p, Words a) {
  const uint16x8_t sum = as_unsigned(a.low + a.high);
  vst1_u16(p, vget_low_u16(vpaddq_u16(sum, sum)));
}

}  // namespace
}  // namespace mendcast::encoder
