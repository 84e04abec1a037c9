// A finished frame. It never changes, so decoders and their copies share it.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "picture/frame.hpp"
#include "picture/macroblock.hpp"

namespace mendcast::decoder {

// How a frame moved, kept for concealing it and the next one.
struct MotionField {
  std::vector<MotionVector> vectors;  // one for each 8x8 block; zero where intra
  std::vector<uint8_t> intra;         // one for each macroblock
  int span = 1;                       // how many frames back the vectors point
};

struct DecodedPicture {
  std::shared_ptr<const Frame> frame;
  int64_t serial = 0;              // counts frames in decoding order
  bool blank = false;              // grey, for want of anything received
  std::vector<uint8_t> concealed;  // one for each macroblock
  std::shared_ptr<const MotionField> motion;
};

// `mv` spans `from` frames; the result spans `to`.
inline MotionVector rescale(MotionVector mv, int from, int to) {
  const auto scale = [&](int value) {
    const int rounded = (value * to + (value < 0 ? -from : from) / 2) / from;
    return std::clamp(rounded, INT16_MIN, INT16_MAX);
  };
  return from == to ? mv : motion_vector(scale(mv.x), scale(mv.y));
}

// How many frames lie between the two, limited so that `rescale` cannot overflow.
inline int span_to(const DecodedPicture& earlier, int64_t serial) {
  return static_cast<int>(std::clamp<int64_t>(serial - earlier.serial, 1, 1024));
}

}  // namespace mendcast::decoder
