// What a bit is worth. Everything is an integer, so that each CPU makes the same decisions.
#pragma once

#include <cstdint>

#include "tables/quantiser.hpp"

namespace mendcast::encoder {

// Squared error plus lambda times bits, in 256ths.
using Cost = int64_t;
inline constexpr Cost kUnaffordable = INT64_MAX / 4;
constexpr Cost error_cost(int64_t squared_error) { return squared_error * 256; }

// A fine QP counts eighths of a step. Past QP 51 only lambda grows, until at the top no residual
// is worth a bit.
inline constexpr int kFineSteps = 8;
inline constexpr int kMaxFineQp = 90 * kFineSteps;

// value * 2^(steps / 48): the growth of the quantiser's step over `steps` fine QPs.
constexpr int64_t scale_by_fine_steps(int64_t value, int steps) {
  constexpr int kWholeSteps[6] = {4096, 4598, 5161, 5793, 6502, 7298};
  constexpr int kEighths[8] = {4096, 4156, 4216, 4277, 4340, 4403, 4467, 4532};
  const int octaves = (steps + 48 * 32) / 48 - 32, rest = steps - 48 * octaves;
  const int64_t scaled = value * (kWholeSteps[rest / 8] * kEighths[rest % 8] >> 12);
  return octaves <= 12 ? scaled >> (12 - octaves) : scaled << (octaves - 12);
}

}  // namespace mendcast::encoder
