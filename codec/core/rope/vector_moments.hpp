// The kernels of moments.hpp on the vector layer.
#pragma once

#include "rope/moments.hpp"
#include "simd/lanes.hpp"

namespace mendcast::rope {
namespace {

inline Words difference(Samples a, Samples b, int y) {
  return widen(load_bytes(a.data + y * a.stride)) - widen(load_bytes(b.data + y * b.stride));
}

// The product may wrap, but the sum that is shifted fits.
inline Words between(Words first, Words second, Words quarters) {
  return round_shift<2>((first << 2) + (second - first) * quarters);
}

inline void displace(int16_t* means, MeanSource left, MeanSource right, ptrdiff_t stride) {
  const auto load = [&](ptrdiff_t at) { return load_words(left.data + at, right.data + at); };
  if (!(left.fraction_x | left.fraction_y | right.fraction_x | right.fraction_y)) {
    for (int y = 0; y < 8; ++y) store_words(means + 16 * y, load(y * stride));
    return;
  }
  const Words across = join_halves(splat(left.fraction_x), splat(right.fraction_x));
  const Words down = join_halves(splat(left.fraction_y), splat(right.fraction_y));
  Words upper = between(load(0), load(1), across);
  for (int y = 0; y < 8; ++y) {
    const Words lower = between(load((y + 1) * stride), load((y + 1) * stride + 1), across);
    store_words(means + 16 * y, between(upper, lower, down));
    upper = lower;
  }
}

inline void conceal(int16_t* means, int32_t* cells, const int16_t* arrived, const int16_t* carried,
                    Samples shown, Samples coded, int chance) {
  for (int top = 0; top < 16; top += 4) {
    Sums sums;
    for (int y = top; y < top + 4; ++y) {
      const Words error = difference(shown, coded, y);
      const Words old = load_words(carried + 16 * y);
      const Words mean = (error << kMeanBits) + old;
      const Words gain = rounded_product(mean - load_words(arrived + 16 * y), splat(chance));
      store_words(means + 16 * y, load_words(means + 16 * y) + gain);
      add_products(sums, error, mean + old);
    }
    store_quarters(cells + top, sums);
  }
}

inline ErrorSums finish(int16_t* target, ptrdiff_t stride, const int16_t* means, Samples source,
                        Samples coded) {
  Sums squared, times_mean;
  for (int y = 0; y < 16; ++y) {
    const Words mean = clamp(load_words(means + 16 * y), splat(kLargestMean));
    const Words error = difference(source, coded, y);
    store_words(target + y * stride, mean);
    add_products(squared, error, error);
    add_products(times_mean, error, mean);
  }
  return {total(squared), total(times_mean)};
}

}  // namespace
}  // namespace mendcast::rope
