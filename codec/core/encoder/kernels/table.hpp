// The loops that only the encoder needs. `source` and `prediction` have a stride of 16.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cpu.hpp"
#include "picture/intra_edges.hpp"

namespace mendcast::encoder {

enum Shape { k16x16, k16x8, k8x16, k8x8 };
constexpr int shape_width(Shape shape) { return shape <= k16x8 ? 16 : 8; }
constexpr int shape_height(Shape shape) { return shape % 2 ? 8 : 16; }

// The largest level that CAVLC can write in every context of the Baseline profile.
inline constexpr int kMaxLevel = 2063;

inline constexpr int kTileWidth = 64;
inline constexpr int kTileHeight = 16;

// In scan order.
struct alignas(32) QuantiserSteps {
  uint16_t step[16];
  uint16_t reciprocal[16];  // 65536 / step
};

struct EncoderKernels {
  // By Shape. The block that is compared or written is the rounded mean of `a` and `b`, which is
  // how every quarter-sample position follows from the half-sample planes.
  using Compare = int (*)(const uint8_t* source, const uint8_t* a, const uint8_t* b,
                          ptrdiff_t stride);
  Compare sad[4];
  Compare satd[4];  // half the sum of the absolute 4x4 Hadamard coefficients
  void (*average[4])(uint8_t* prediction, const uint8_t* a, const uint8_t* b, ptrdiff_t stride);
  // SADs `distance` samples to the left of, right of, above and below `centre`.
  void (*sad_around[4])(int* four_sads, const uint8_t* source, const uint8_t* centre,
                        ptrdiff_t stride, int distance);

  // Of 16 columns; `rows` is even.
  int (*squared_error)(const uint8_t* source, const uint8_t* prediction, int rows);

  // The SATD of each intra mode of the block at `samples`. All edges must be readable, and the
  // block itself may be overwritten. `satds` has room for 12.
  void (*intra4x4_satds)(uint16_t* satds, const uint8_t* source, uint8_t* samples, ptrdiff_t stride,
                         Edges edges);

  // Transforms the difference in strips of four blocks side by side. Coefficients are in scan
  // order.
  void (*transform)(int16_t* blocks, const uint8_t* source, const uint8_t* prediction, int strips);
  // One block; returns the squared difference.
  int (*transform4x4)(int16_t* block, const uint8_t* source, const uint8_t* samples,
                      ptrdiff_t stride);

  // `rounding` is in 65536ths of a step. In a block's mask, bit i says that level i is not zero,
  // and bit 16 + i that its size is above one. Returns the union of the masks.
  uint32_t (*quantise)(int16_t* levels, uint32_t* masks, const int16_t* blocks, int block_count,
                       const QuantiserSteps& steps, int rounding);

  // kTileWidth columns of the samples half a step to the right, down, and both. `rows` is at most
  // kTileHeight.
  void (*half_samples)(uint8_t* right, uint8_t* down, uint8_t* diagonal, const uint8_t* whole,
                       ptrdiff_t stride, int rows);
};

EncoderKernels make_encoder_kernels(InstructionSet set);

// The table for chosen_instruction_set().
const EncoderKernels& encoder_kernels();

EncoderKernels scalar_encoder_kernels();
EncoderKernels avx2_encoder_kernels();
EncoderKernels neon_encoder_kernels();

}  // namespace mendcast::encoder
