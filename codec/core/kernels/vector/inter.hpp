// The vector twins of kernels/inter.cpp.
#pragma once

#include "kernels/kernels.hpp"
#include "simd/lanes.hpp"

namespace mendcast {
namespace {

// A vector holds one line of a wide block, or a line from each half of a narrow one.
template <int Width>
struct Lines {
  static int count(int height) { return Width == 16 ? height : height / 2; }

  Lines(ptrdiff_t stride, int height) : second(Width == 16 ? 8 : height / 2 * stride) {}

  Bytes load(const uint8_t* p) const {
    return Width == 16 ? load_bytes(p) : load_bytes(p, p + second);
  }
  Words across(const uint8_t* p) const { return six_taps_across(p, p + second); }
  void store(uint8_t* p, Bytes samples) const {
    if constexpr (Width == 16) {
      store_bytes(p, samples);
    } else {
      store_halves<Width>(p, p + second, samples);
    }
  }

  ptrdiff_t second;
};

// The six lines under a vertical filter, from two above the current line.
struct Window {
  void push(Words next) { a = b, b = c, c = d, d = e, e = f, f = next; }

  Bytes filter_samples() const {
    return narrow(round_shift<5>(a + f + (((c + d) << 2) - (b + e)) * splat(5)));
  }

  // (outer - 5 middle + 20 inner + 512) >> 10 in 16 bits. The nested shifts lose nothing, and the
  // one sum that can overflow does so only where the result is clipped anyway.
  Bytes filter_sums() const {
    const Words outer = a + f, middle = b + e, inner = c + d;
    const Words quarter = saturating_add(((outer - middle) >> 2) - middle, inner);
    return narrow(round_shift<6>((quarter >> 2) + inner));
  }

  Words a{}, b{}, c{}, d{}, e{}, f{};
};

template <int Width, int X, int Y>
void predict_at(uint8_t* target, ptrdiff_t target_stride, const uint8_t* source, ptrdiff_t stride,
                int height) {
  constexpr bool kCentre = (X == 2 && Y != 0) || (Y == 2 && X != 0);
  constexpr bool kVertical = Y != 0 && X != 2;
  const Lines<Width> in(stride, height), out(target_stride, height);
  Window samples, sums;
  const auto advance = [&](const uint8_t* line) {
    if constexpr (kVertical) samples.push(widen(in.load(line + X / 3)));
    if constexpr (kCentre) sums.push(in.across(line));
  };
  const auto horizontal = [&] {
    if constexpr (kCentre) return narrow(round_shift<5>(Y == 3 ? sums.d : sums.c));
    return narrow(round_shift<5>(in.across(source + Y / 3 * stride)));
  };
  const auto line = [&] {
    if constexpr (X == 0 && Y == 0) return in.load(source);
    if constexpr (X == 2 && Y == 0) return horizontal();
    if constexpr (X == 0 && Y == 2) return samples.filter_samples();
    if constexpr (X == 2 && Y == 2) return sums.filter_sums();
    if constexpr (Y == 0) return average(horizontal(), in.load(source + X / 3));
    if constexpr (X == 0)
      return average(samples.filter_samples(), in.load(source + Y / 3 * stride));
    if constexpr (X == 2) return average(sums.filter_sums(), horizontal());
    if constexpr (Y == 2) return average(sums.filter_sums(), samples.filter_samples());
    return average(horizontal(), samples.filter_samples());
  };
#pragma GCC unroll 5
  for (int y = -2; y < 3; ++y) advance(source + y * stride);
  for (int left = Lines<Width>::count(height); left > 0; --left) {
    advance(source + 3 * stride);
    out.store(target, line());
    source += stride, target += target_stride;
  }
}

template <int Width, int... Positions>
struct LumaPredictors {
  static void predict(uint8_t* target, ptrdiff_t target_stride, const uint8_t* source,
                      ptrdiff_t stride, int height, int fraction_x, int fraction_y) {
    static constexpr void (*kAt[])(uint8_t*, ptrdiff_t, const uint8_t*, ptrdiff_t,
                                   int) = {predict_at<Width, Positions % 4, Positions / 4>...};
    kAt[4 * fraction_y + fraction_x](target, target_stride, source, stride, height);
  }
};

// A vector holds a line of U and a line of V.
template <int Width>
void predict_chroma(uint8_t* target_u, uint8_t* target_v, ptrdiff_t target_stride, const uint8_t* u,
                    const uint8_t* v, ptrdiff_t stride, int height, int fraction_x,
                    int fraction_y) {
  if ((fraction_x | fraction_y) == 0) {
    for (int y = 0; y < height; ++y) {
      __builtin_memcpy(target_u + y * target_stride, u + y * stride, Width);
      __builtin_memcpy(target_v + y * target_stride, v + y * stride, Width);
    }
    return;
  }
  const Words upper_share = splat(8 - fraction_y), lower_share = splat(fraction_y);
  Words upper = two_taps_across(u, v, 8 - fraction_x, fraction_x);
  for (; height > 0; --height, target_u += target_stride, target_v += target_stride) {
    const Words lower = two_taps_across(u += stride, v += stride, 8 - fraction_x, fraction_x);
    const Words sum = upper * upper_share + lower * lower_share;
    store_halves<Width>(target_u, target_v, narrow(round_shift<6>(sum)));
    upper = lower;
  }
}

template <int Width>
void install_inter(Kernels& table) {
  table.predict_luma[Width / 8] =
      LumaPredictors<Width, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15>::predict;
  table.predict_chroma[Width / 8] = predict_chroma<Width / 2>;
}

}  // namespace
}  // namespace mendcast
