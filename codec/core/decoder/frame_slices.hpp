// Sorts out the slices that arrived for one frame.
#pragma once

#include <span>
#include <vector>

#include "decoder/slice_decoder.hpp"

namespace mendcast::decoder {

// The slices among `units` whose headers parse and agree with the majority, without duplicates:
// primary ones first, each kind by address. A tie goes to `expected_frame_num`.
// Throws Unsupported.
std::vector<Slice> usable_slices(std::span<const syntax::Bytes> units,
                                 const syntax::ParameterSets& sets, int expected_frame_num);

}  // namespace mendcast::decoder
