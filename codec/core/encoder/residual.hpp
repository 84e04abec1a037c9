// Codes the difference between the source and a candidate's prediction.
#pragma once

#include "encoder/candidate.hpp"
#include "encoder/quantiser.hpp"

namespace mendcast::encoder {

// The share of a step, in 65536ths, from which a coefficient is rounded up.
int rounding_for(const Site& site, bool intra);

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
