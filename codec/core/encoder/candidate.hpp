// The macroblock being coded, and one way of coding it.
#pragma once

#include <array>

#include "encoder/cavlc.hpp"
#include "encoder/effort.hpp"
#include "encoder/kernels/table.hpp"
#include "encoder/lambda.hpp"
#include "kernels/kernels.hpp"
#include "picture/neighbour_cache.hpp"

namespace mendcast::encoder {

// 16 lines of luma, then 8 lines with Cb on the left and Cr on the right. Its 4x4 blocks are
// numbered in raster order, and so are its six 8x8 quadrants.
struct alignas(64) Samples {
  uint8_t* at(int x, int y) { return data + 16 * y + x; }
  const uint8_t* at(int x, int y) const { return data + 16 * y + x; }
  uint8_t* chroma(int plane = 0) { return at(8 * plane, 16); }
  const uint8_t* chroma(int plane = 0) const { return at(8 * plane, 16); }

  uint8_t data[16 * 24 + 16];
};

constexpr int block_of(int quadrant, int i) {
  return quadrant / 2 * 8 + quadrant % 2 * 2 + i / 2 * 4 + i % 2;
}

inline constexpr auto kCellOfBlock = [] {
  std::array<uint8_t, 24> cells{};
  for (int i = 0; i < 16; ++i) cells[i] = luma_cell(i % 4, i / 4);
  for (int i = 0; i < 8; ++i) cells[16 + i] = chroma_cell(i % 4 / 2, i % 2, i / 4);
  return cells;
}();

// Blocks after the 24 of samples.
inline constexpr int kChromaDc = 24;  // and 25
inline constexpr int kLumaDc = 26;

inline constexpr int kChromaDcCoded = 16;  // in coded_block_pattern
inline constexpr int kChromaAcCoded = 32;

struct Site {
  Samples source;
  int x = 0, y = 0;  // in macroblocks
  Neighbours around;
  Neighbours intra_around;
  CountCache counts;
  MotionCache motion;
  MotionVector skip_motion;
  bool in_p_slice = false;
  bool intra_only = false;
  int skip_run = 0;
  int qp = 0;
  int previous_qp = 0;
  Cost lambda = 0;
  int satd_lambda = 0;  // the same for SAD and SATD, in 16ths
  Cost inter_penalty = 0;
  const uint32_t* hidden = nullptr;  // bits for its levels to spell
  Effort effort;
  const Kernels& rebuild = kernels();
  const EncoderKernels& measure = encoder_kernels();
};

// One vector for each 8x8 quadrant.
struct Partitioning {
  MbType type = MbType::kSkip;
  std::array<MotionVector, 4> motion{};
  std::array<MotionVector, 4> differences{};  // from the predictions, one for each partition
  int estimate = INT32_MAX;                   // SATD and bits, in 16ths
};

constexpr Shape shape_of(MbType type) {
  return static_cast<Shape>(std::max(0, int(type) - int(MbType::kInter16x16)));
}
constexpr int partition_count(Shape shape) {
  return 256 / shape_width(shape) / shape_height(shape);
}
// The first quadrant of a partition.
constexpr int quadrant_of(Shape shape, int partition) { return partition << (shape == k16x8); }

struct Candidate {
  Samples samples;  // the prediction; after reconstruct(), what the decoder will have
  alignas(32) int16_t levels[27][16];  // only those in `masks` count
  LevelMask masks[27];
  CountCache counts;
  Partitioning parts;  // its type holds for intra too
  int pattern = 0;     // coded_block_pattern
  int luma_mode = 0;   // of intra 16x16
  int chroma_mode = 0;
  std::array<int8_t, 16> block_modes{};  // of intra 4x4
  std::array<int8_t, 16> predicted_modes{};
  int prediction_error = 0;  // squared, of luma
  int luma_error = 0;        // the same with the residual
  Cost cost = kUnaffordable;

  MbType type() const { return parts.type; }
  bool has_qp() const { return pattern != 0 || type() == MbType::kIntra16x16; }
};

}  // namespace mendcast::encoder
