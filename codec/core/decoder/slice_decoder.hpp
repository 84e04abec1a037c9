// Reads the macroblocks of one slice and rebuilds their samples, before deblocking (7.3.4).
#pragma once

#include <span>
#include <vector>

#include "picture/frame.hpp"
#include "picture/macroblock.hpp"
#include "syntax/nal_unit.hpp"
#include "syntax/slice_header.hpp"

namespace mendcast::decoder {

struct Slice {
  syntax::NalUnit unit;
  syntax::SliceHeader header;
};

// One entry of the reference list, never null.
struct PredictionSource {
  const Frame* frame;
  uint8_t identity;  // equal for the same picture in every slice of the frame
};

struct SliceOutcome {
  bool sound = false;            // it parsed to its stop bit with no fault
  int macroblocks = 0;           // how many it wrote to, a faulty last one included
  uint32_t used_references = 0;  // a bit for each list entry
};

// `groups` is the slice group of each macroblock, or empty for one group. Macroblocks before a
// fault are kept.
SliceOutcome decode_slice(const Slice& slice, int32_t number, const std::vector<uint8_t>& groups,
                          std::span<const PredictionSource> sources, const Frame& frame,
                          MacroblockMap& map);

}  // namespace mendcast::decoder
