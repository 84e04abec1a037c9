// Tells which frame each slice of a stream belongs to, without decoding it (H.264 7.4.1.2.4).
#pragma once

#include <optional>

#include "syntax/slice_header.hpp"

namespace mendcast::decoder {

struct SlicePlace {
  syntax::FrameIdentity frame;
  int first_macroblock;
  int redundancy;
};

class FrameFinder {
 public:
  // Takes every NAL unit in stream order. Empty unless `unit` is a slice with a sound header.
  // Throws Unsupported.
  std::optional<SlicePlace> place(syntax::Bytes unit);

 private:
  syntax::ParameterSets sets_;
};

}  // namespace mendcast::decoder
