// A frame's indicators: as the sender works them out, and as they come out of the next frame.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hiding/indicator.hpp"
#include "syntax/parameter_sets.hpp"

namespace mendcast::hiding {

// `units` are a frame's slices and their parameter sets. `classes` has an entry for each
// macroblock, and so has the result. Throws Malformed.
std::vector<uint32_t> indicators_of(std::span<const syntax::Bytes> units,
                                    std::span<const uint8_t> classes);

struct Evidence {
  std::vector<Indicator> indicators;  // one for each macroblock
  std::optional<int> frame_num;       // of the frame that they describe
};

// What the sound units of one frame say about the frame before. `sets` must have an SPS.
Evidence read_evidence(std::span<const syntax::Bytes> units, const syntax::ParameterSets& sets);

}  // namespace mendcast::hiding
