// ROPE's loops over the samples of one macroblock. A drift is the decoder's sample minus the
// encoder's, and its mean is kept in fixed point.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cpu.hpp"

namespace mendcast::rope {

constexpr int kMeanBits = 5;
constexpr int kLargestMean = 255 << kMeanBits;
constexpr int kChanceBits = 15;

struct Samples {
  const uint8_t* data;
  ptrdiff_t stride;
};

// Where an 8x8 block reads the last frame's means; fractions are quarters.
struct MeanSource {
  const int16_t* data;
  int fraction_x, fraction_y;
};

// Sums over a macroblock, with e for the source minus the encoder's reconstruction.
struct ErrorSums {
  int32_t squared;     // e * e
  int32_t times_mean;  // e * mean
};

// Arrays of means without a stride are sixteen wide.
struct MomentKernels {
  // Interpolates two 8x8 blocks side by side.
  void (*displace)(int16_t* means, MeanSource left, MeanSource right, ptrdiff_t stride);
  // Adds one way of being concealed. With c for `shown` minus `coded`, `means` gains
  // chance * (c + carried - arrived); `cells` gets c * (c + 2 * carried) summed over each 4x4.
  void (*conceal)(int16_t* means, int32_t* cells, const int16_t* arrived, const int16_t* carried,
                  Samples shown, Samples coded, int chance);
  // Stores the means, limited to what a sample can differ by.
  ErrorSums (*finish)(int16_t* target, ptrdiff_t stride, const int16_t* means, Samples source,
                      Samples coded);
};

MomentKernels moment_kernels(InstructionSet set);

MomentKernels avx2_moment_kernels();
MomentKernels neon_moment_kernels();

}  // namespace mendcast::rope
