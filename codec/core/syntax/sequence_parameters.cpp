#include "syntax/sequence_parameters.hpp"

#include <algorithm>
#include <array>

#include "syntax/bit_reader.hpp"

namespace mendcast::syntax {
namespace {

constexpr int kBaselineProfile = 66;
constexpr std::array kProfilesWithSampleFormat = {44,  83,  86,  100, 110, 118, 122,
                                                  128, 134, 135, 138, 139, 244};

// Table E-1.
constexpr int kAspects[17][2] = {{0, 0},   {1, 1},    {12, 11}, {10, 11}, {16, 11}, {40, 33},
                                 {24, 11}, {20, 11},  {32, 11}, {80, 33}, {18, 11}, {15, 11},
                                 {64, 33}, {160, 99}, {4, 3},   {3, 2},   {2, 1}};
constexpr uint32_t kExplicitAspect = 255;

const char* unsupported_sample_format(BitReader& bits) {
  constexpr const char* kChroma[] = {"monochrome video (4:0:0)", nullptr, "4:2:2 chroma",
                                     "4:4:4 chroma"};
  if (const char* chroma = kChroma[bits.ue(3, "chroma_format_idc")]) return chroma;
  if (bits.ue() != 0 || bits.ue() != 0) return "more than 8 bits a sample";
  if (bits.flag()) return "lossless coding";
  if (bits.flag()) return "scaling matrices";
  return nullptr;
}

void read_order_fields(BitReader& bits, Sps& sps) {
  sps.order_type = bits.ue(2, "pic_order_cnt_type");
  if (sps.order_type == 0) sps.order_lsb_bits = 4 + bits.ue(12, "log2_max_pic_order_cnt_lsb");
  if (sps.order_type != 1) return;
  sps.order_deltas_are_zero = bits.flag();
  sps.order_offset_for_non_reference = bits.se();
  sps.order_offset_for_bottom_field = bits.se();
  sps.order_offsets.resize(bits.ue(255, "num_ref_frames_in_pic_order_cnt_cycle"));
  for (int32_t& offset : sps.order_offsets) offset = bits.se();
}

void read_size(BitReader& bits, Sps& sps) {
  const int64_t columns = int64_t{bits.ue()} + 1;
  int64_t rows = int64_t{bits.ue()} + 1;
  sps.frames_only = bits.flag();
  if (!sps.frames_only) {
    rows *= 2;
    if (bits.flag()) sps.unsupported = "interlaced coding (MBAFF)";
  }
  if (std::max(columns, rows) * 16 > kMaxSide || columns * rows > kMaxMacroblocks) {
    sps.unsupported = "pictures of " + std::to_string(columns * 16) + "x" +
                      std::to_string(rows * 16) + " (the limit is " + std::to_string(kMaxSide) +
                      " a side and " + std::to_string(kMaxMacroblocks) + " macroblocks)";
    return;
  }
  sps.columns = static_cast<int>(columns);
  sps.rows = static_cast<int>(rows);
}

void read_crop(BitReader& bits, Sps& sps) {
  const int vertical_unit = sps.frames_only ? 2 : 4;
  Crop& crop = sps.crop;
  crop.left = 2 * bits.ue(kMaxSide, "frame_crop_left_offset");
  crop.right = 2 * bits.ue(kMaxSide, "frame_crop_right_offset");
  crop.top = vertical_unit * bits.ue(kMaxSide, "frame_crop_top_offset");
  crop.bottom = vertical_unit * bits.ue(kMaxSide, "frame_crop_bottom_offset");
  require(crop.left + crop.right < sps.columns * 16 && crop.top + crop.bottom < sps.rows * 16,
          "cropping leaves no picture");
}

void read_aspect(BitReader& bits, Usability& usability) {
  const uint32_t code = bits.bits(8);
  if (code == kExplicitAspect) {
    usability.aspect_width = static_cast<int>(bits.bits(16));
    usability.aspect_height = static_cast<int>(bits.bits(16));
  } else if (code < std::size(kAspects)) {
    usability.aspect_width = kAspects[code][0];
    usability.aspect_height = kAspects[code][1];
  }
}

void read_signal_type(BitReader& bits, Usability& usability) {
  bits.skip(3);  // video_format
  usability.full_range = bits.flag();
  if (!bits.flag()) return;
  usability.primaries = static_cast<int>(bits.bits(8));
  usability.transfer = static_cast<int>(bits.bits(8));
  usability.matrix = static_cast<int>(bits.bits(8));
}

// Returns whether the buffer model was there.
bool skip_buffer_model(BitReader& bits) {
  if (!bits.flag()) return false;
  const int schedules = 1 + bits.ue(31, "cpb_cnt");
  bits.skip(8);
  for (int i = 0; i < schedules; ++i) bits.ue(), bits.ue(), bits.skip(1);
  bits.skip(20);
  return true;
}

void read_usability(BitReader& bits, Usability& usability) {
  if (bits.flag()) read_aspect(bits, usability);
  if (bits.flag()) bits.skip(1);  // overscan
  if (bits.flag()) read_signal_type(bits, usability);
  if (bits.flag()) bits.ue(), bits.ue();  // chroma sample positions
  if (bits.flag()) {
    const uint32_t units_in_tick = bits.bits(32);
    const uint32_t time_scale = bits.bits(32);
    require(!bits.overran(), "timing cut short");
    usability.units_in_tick = units_in_tick;
    usability.time_scale = time_scale;
    bits.skip(1);  // fixed_frame_rate_flag
  }
  const bool network_model = skip_buffer_model(bits);
  const bool video_model = skip_buffer_model(bits);
  bits.skip(network_model || video_model ? 2 : 1);  // low delay, picture structure
  if (!bits.flag()) return;
  bits.skip(1);
  for (int limit = 0; limit < 4; ++limit) bits.ue();
  usability.reorder_frames = bits.ue(kMaxReferenceFrames, "max_num_reorder_frames");
}

}  // namespace

int Sps::reorder_depth() const {
  if (order_type == 2) return 0;
  return usability.reorder_frames >= 0 ? usability.reorder_frames : kMaxReferenceFrames;
}

Sps parse_sps(const NalUnit& unit) {
  BitReader bits(unit);
  Sps sps;
  const int profile = static_cast<int>(bits.bits(8));
  sps.promises_baseline = bits.flag() || profile == kBaselineProfile;
  bits.skip(15);  // the other constraints, and the level
  sps.id = bits.ue(31, "seq_parameter_set_id");
  if (std::ranges::count(kProfilesWithSampleFormat, profile)) {
    if (const char* tool = unsupported_sample_format(bits)) {
      sps.unsupported = tool;
      return sps;
    }
  }
  sps.frame_num_bits = 4 + bits.ue(12, "log2_max_frame_num");
  read_order_fields(bits, sps);
  sps.reference_frames = bits.ue(kMaxReferenceFrames, "max_num_ref_frames");
  sps.gaps_allowed = bits.flag();
  read_size(bits, sps);
  require(!bits.overran(), "sequence parameter set cut short");
  if (!sps.unsupported.empty()) return sps;
  bits.skip(1);  // direct_8x8_inference_flag
  if (bits.flag()) read_crop(bits, sps);
  const bool has_usability = bits.flag();
  require(!bits.overran(), "sequence parameter set cut short");
  try {
    if (has_usability) read_usability(bits, sps.usability);
  } catch (const Malformed&) {
    // Some cameras cut this part short, and no picture depends on it.
  }
  return sps;
}

}  // namespace mendcast::syntax
