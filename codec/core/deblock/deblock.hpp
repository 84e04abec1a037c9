// The in-loop deblocking filter (8.7).
#pragma once

#include "picture/frame.hpp"
#include "picture/macroblock.hpp"

namespace mendcast {

// Filters one row of macroblocks, and the last three lines of the row above. Rows go from the top
// down. Intra prediction reads unfiltered samples, so the row below must be predicted first.
// A macroblock with kNoSlice is left alone, and so are its edges.
void deblock_row(const Frame& frame, const MacroblockMap& map, int mb_y);

}  // namespace mendcast
