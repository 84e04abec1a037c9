// The sequence parameter set and its video usability information (H.264 7.3.2.1, E.1.1).
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "syntax/nal_unit.hpp"

namespace mendcast::syntax {

// The largest picture that is decoded: level 5.2's frame size, such as 4096x2304.
inline constexpr int kMaxMacroblocks = 36864;
inline constexpr int kMaxSide = 8192;
inline constexpr int kMaxReferenceFrames = 16;

struct Usability {
  int aspect_width = 0, aspect_height = 0;  // of a pixel; 0 when unknown
  bool full_range = false;
  int primaries = 2, transfer = 2, matrix = 2;
  uint32_t units_in_tick = 0, time_scale = 0;  // a frame lasts two ticks; 0 when unknown
  int reorder_frames = -1;                     // -1 when unknown

  bool has_timing() const { return units_in_tick && time_scale; }
  bool operator==(const Usability&) const = default;
};

// In luma samples.
struct Crop {
  int left = 0, right = 0, top = 0, bottom = 0;
  bool operator==(const Crop&) const = default;
};

struct Sps {
  int id = 0;
  // The stream promises to use Baseline tools only, so any other tool in it is damage.
  bool promises_baseline = false;
  std::string unsupported;  // the first tool that the decoder lacks; fields after it are unset
  int frame_num_bits = 4;
  int order_type = 0;
  int order_lsb_bits = 4;
  bool order_deltas_are_zero = false;
  int32_t order_offset_for_non_reference = 0;
  int32_t order_offset_for_bottom_field = 0;
  std::vector<int32_t> order_offsets;
  int reference_frames = 0;
  bool gaps_allowed = false;
  int columns = 0, rows = 0;  // macroblocks
  bool frames_only = true;
  Crop crop;
  Usability usability;

  int macroblocks() const { return columns * rows; }
  int map_unit_rows() const { return frames_only ? rows : rows / 2; }
  int frame_num_period() const { return 1 << frame_num_bits; }
  // How many frames may precede another in decoding order and follow it in output order.
  int reorder_depth() const;

  bool operator==(const Sps&) const = default;
};

// Throws Malformed.
Sps parse_sps(const NalUnit& unit);

}  // namespace mendcast::syntax
