// The scalar twins.
#include "rope/moments.hpp"

#include <algorithm>

namespace mendcast::rope {
namespace {

int between(int first, int second, int quarters) {
  return (first * (4 - quarters) + second * quarters + 2) >> 2;
}

void displace_block(int16_t* means, MeanSource from, ptrdiff_t stride) {
  const auto across = [&](int x, int y) {
    const int16_t* pair = from.data + y * stride + x;
    return between(pair[0], pair[1], from.fraction_x);
  };
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 8; ++x) {
      means[16 * y + x] =
          static_cast<int16_t>(between(across(x, y), across(x, y + 1), from.fraction_y));
    }
  }
}

void displace(int16_t* means, MeanSource left, MeanSource right, ptrdiff_t stride) {
  displace_block(means, left, stride);
  displace_block(means + 8, right, stride);
}

void conceal(int16_t* means, int32_t* cells, const int16_t* arrived, const int16_t* carried,
             Samples shown, Samples coded, int chance) {
  std::fill_n(cells, 16, 0);
  for (int y = 0; y < 16; ++y) {
    for (int x = 0; x < 16; ++x) {
      const int i = 16 * y + x;
      const int error = shown.data[y * shown.stride + x] - coded.data[y * coded.stride + x];
      const int mean = error * (1 << kMeanBits) + carried[i];
      const int gain = ((mean - arrived[i]) * chance + (1 << (kChanceBits - 1))) >> kChanceBits;
      means[i] = static_cast<int16_t>(means[i] + gain);
      cells[y / 4 * 4 + x / 4] += error * (mean + carried[i]);
    }
  }
}

ErrorSums finish(int16_t* target, ptrdiff_t stride, const int16_t* means, Samples source,
                 Samples coded) {
  ErrorSums sums{};
  for (int y = 0; y < 16; ++y) {
    for (int x = 0; x < 16; ++x) {
      const int mean = std::clamp<int>(means[16 * y + x], -kLargestMean, kLargestMean);
      const int error = source.data[y * source.stride + x] - coded.data[y * coded.stride + x];
      target[y * stride + x] = static_cast<int16_t>(mean);
      sums.squared += error * error;
      sums.times_mean += error * mean;
    }
  }
  return sums;
}

}  // namespace

MomentKernels moment_kernels([[maybe_unused]] InstructionSet set) {
#if defined(__x86_64__)
  if (set == InstructionSet::kAvx2) return avx2_moment_kernels();
#elif defined(__aarch64__)
  if (set == InstructionSet::kNeon) return neon_moment_kernels();
#endif
  return {displace, conceal, finish};
}

}  // namespace mendcast::rope
