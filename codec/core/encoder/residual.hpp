// Codes the difference between the source and a candidate's prediction.
#pragma once

#include "encoder/candidate.hpp"
#include "encoder/quantiser.hpp"

namespace mendcast::encoder {

// What is added to a coefficient before it is rounded down, in 65536ths of a step. These are
// generous, because levels that do not pay are dropped afterwards.
inline constexpr int kIntraRounding = 65536 * 45 / 100;
inline constexpr int kInterRounding = 65536 * 37 / 100;

// Each sets its levels, counts and part of the pattern, and returns the cost of its error and bits.
// Luma comes first, and starts the counts and the pattern afresh.
Cost code_inter_luma(const Site& site, Candidate& candidate);
Cost code_intra16x16_luma(const Site& site, Candidate& candidate);
Cost code_chroma(const Site& site, Candidate& candidate);

// The weighted cost of the prediction's chroma error.
Cost chroma_error_cost(const Site& site, const Samples& prediction);

// Adds the residual to the prediction. The luma of intra 4x4 has it already.
void reconstruct(const Site& site, Candidate& candidate);

}  // namespace mendcast::encoder
