// Puts one frame together from whichever of its slices arrived, and deblocks it.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "decoder/decoded_picture.hpp"
#include "decoder/references.hpp"
#include "decoder/slice_decoder.hpp"

namespace mendcast::decoder {

struct BuiltFrame {
  std::vector<uint8_t> lost;  // one for each macroblock; their samples are undefined
  MotionField motion;         // towards `base`
  // The first reference of the first P slice; null in an intra frame.
  std::shared_ptr<const DecodedPicture> base;
  bool exact = false;
};

// `slices` come from usable_slices. `stand_in` replaces a reference that is not there, and may be
// null when all slices are intra.
BuiltFrame build_frame(std::span<const Slice> slices, const References& references,
                       const std::shared_ptr<const DecodedPicture>& stand_in, const Frame& frame,
                       int64_t serial);

}  // namespace mendcast::decoder
