// Chooses levels by rate and distortion, without leaving the transform domain.
#pragma once

#include "encoder/cavlc.hpp"
#include "encoder/kernels/table.hpp"
#include "encoder/lambda.hpp"

namespace mendcast::encoder {

// In scan order. DC blocks are Hadamard sums, halved for luma.
struct Quantiser {
  QuantiserSteps steps;
  int32_t fine_step[16];  // in 64ths
  int32_t weight[16];     // fine_step times a coefficient's share of the squared error, in 65536ths
  BlockKind kind;
  int qp;
};

const Quantiser& quantiser(int qp, BlockKind kind);

struct BlockValue {
  Cost gain = 0;  // the error that the levels remove
  int bits = 0;

  void operator+=(BlockValue other) { gain += other.gain, bits += other.bits; }
  Cost profit(Cost lambda) const { return gain - lambda * bits; }
};

// Lowers or drops the levels that do not pay for their bits; `mask` must not be empty.
BlockValue settle_levels(int16_t* levels, LevelMask& mask, const int16_t* coefficients,
                         const Quantiser& quantiser, int table, Cost lambda, bool trellis);

// Adds the dequantised levels to a raster-order block of zeros.
void scatter_levels(int16_t* block, const int16_t* levels, LevelMask mask, int qp);

}  // namespace mendcast::encoder
