#include "syntax/slice_header.hpp"

#include <algorithm>
#include <bit>

#include "syntax/bit_reader.hpp"

namespace mendcast::syntax {
namespace {

enum SliceType { kP, kB, kI, kSwitchingP, kSwitchingI };

// Enough to convert and then drop every reference frame.
constexpr size_t kMaxMarkingCommands = 4 * kMaxReferenceFrames + 3;

[[noreturn]] void refuse(const Sps& sps, const char* tool) {
  require(!sps.promises_baseline, tool);
  throw Unsupported(tool);
}

void check_tools(const NalUnit& unit, int type, const Sps& sps, const Pps& pps) {
  if (!sps.unsupported.empty()) throw Unsupported(sps.unsupported);
  if (pps.unsupported) refuse(sps, pps.unsupported);
  if (unit.type() == NalType::kPartitionA) refuse(sps, "data partitioning");
  if (type == kB) refuse(sps, "B slices");
  if (type == kSwitchingP || type == kSwitchingI) refuse(sps, "switching slices (SP or SI)");
}

FrameIdentity read_identity(BitReader& bits, const NalUnit& unit, const Sps& sps, const Pps& pps) {
  FrameIdentity frame;
  frame.sps_id = sps.id;
  frame.is_reference = unit.is_reference();
  frame.idr = unit.type() == NalType::kIdrSlice;
  frame.frame_num = static_cast<int>(bits.bits(sps.frame_num_bits));
  if (!sps.frames_only && bits.flag()) refuse(sps, "interlaced coding (field pictures)");
  if (frame.idr) frame.idr_id = bits.ue(65535, "idr_pic_id");
  if (sps.order_type == 2 || sps.order_deltas_are_zero) return frame;
  if (sps.order_type == 0) {
    frame.order_lsb = static_cast<int>(bits.bits(sps.order_lsb_bits));
  } else {
    frame.order_delta[0] = bits.se();
  }
  if (pps.has_bottom_field_order) frame.order_delta[1] = bits.se();
  return frame;
}

void read_list_changes(BitReader& bits, SliceHeader& header) {
  enum { kBack, kForward, kLongTerm, kEnd };
  for (int kind; (kind = bits.ue(kEnd, "modification_of_pic_nums_idc")) != kEnd;) {
    require(std::ssize(header.list_changes) < header.active_references, "too many list changes");
    if (kind == kLongTerm) {
      header.list_changes.push_back({true, bits.ue(kMaxReferenceFrames, "long_term_pic_num")});
    } else {
      const int step = 1 + bits.ue(header.sps->frame_num_period() - 1, "abs_diff_pic_num");
      header.list_changes.push_back({false, kind == kBack ? -step : step});
    }
  }
}

// A table that gives no weights leaves prediction as it is.
void read_weights(BitReader& bits, const SliceHeader& header) {
  bits.ue(7, "luma_log2_weight_denom");
  bits.ue(7, "chroma_log2_weight_denom");
  for (int i = 0; i < header.active_references; ++i) {
    if (bits.bits(2)) refuse(*header.sps, "weighted prediction");
  }
}

void read_reference_list(BitReader& bits, SliceHeader& header) {
  header.active_references = header.pps->active_references;
  if (bits.flag()) header.active_references = 1 + bits.ue(31, "num_ref_idx_l0_active");
  require(header.active_references <= kMaxReferenceFrames, "num_ref_idx_l0_active");
  if (bits.flag()) read_list_changes(bits, header);
  if (header.pps->weighted_prediction) read_weights(bits, header);
}

Marking read_marking(BitReader& bits, bool idr, const Sps& sps) {
  using enum MarkingCommand::Kind;
  Marking marking;
  if (idr) {
    bits.skip(1);  // no_output_of_prior_pics_flag: every frame is output
    marking.long_term_idr = bits.flag();
    return marking;
  }
  marking.adaptive = bits.flag();
  while (const int kind = marking.adaptive ? bits.ue(6, "memory_management_control") : 0) {
    require(marking.commands.size() < kMaxMarkingCommands, "too many marking commands");
    MarkingCommand command{static_cast<MarkingCommand::Kind>(kind)};
    if (kind == kDropShortTerm || kind == kMakeLongTerm) {
      command.distance = 1 + bits.ue(sps.frame_num_period(), "difference_of_pic_nums");
    }
    if (kind != kDropShortTerm && kind != kDropAll) {
      command.index = bits.ue(kMaxReferenceFrames, "long-term index");
    }
    marking.commands.push_back(command);
  }
  return marking;
}

void read_deblocking(BitReader& bits, SliceHeader& header) {
  header.deblocking_mode = bits.ue(2, "disable_deblocking_filter_idc");
  if (header.deblocking_mode == 1) return;
  header.alpha_offset = 2 * bits.se(-6, 6, "slice_alpha_c0_offset_div2");
  header.beta_offset = 2 * bits.se(-6, 6, "slice_beta_offset_div2");
}

int read_change_cycle(BitReader& bits, const Sps& sps, const SliceGroups& groups) {
  const unsigned units = sps.columns * sps.map_unit_rows();
  const unsigned cycles = (units + groups.change_rate - 1) / groups.change_rate;
  return static_cast<int>(bits.bits(std::bit_width(cycles)));
}

}  // namespace

bool Marking::drops_all() const {
  return std::ranges::any_of(
      commands, [](const MarkingCommand& each) { return each.kind == MarkingCommand::kDropAll; });
}

SliceHeader parse_slice_header(const NalUnit& unit, const ParameterSets& sets) {
  BitReader bits(unit);
  SliceHeader header;
  const uint32_t first_macroblock = bits.ue();
  const int type = bits.ue(9, "slice_type") % 5;
  header.pps = sets.pps(bits.ue(255, "pic_parameter_set_id"));
  require(header.pps != nullptr, "unknown picture parameter set");
  header.sps = sets.sps(header.pps->sps_id);
  require(header.sps != nullptr, "unknown sequence parameter set");
  const Sps& sps = *header.sps;
  const Pps& pps = *header.pps;
  check_tools(unit, type, sps, pps);
  require(first_macroblock < static_cast<uint32_t>(sps.macroblocks()), "first_mb_in_slice");
  require(pps.slice_groups.fits(sps.columns, sps.map_unit_rows()), "slice groups do not fit");

  header.first_macroblock = static_cast<int>(first_macroblock);
  header.intra = type == kI;
  header.frame = read_identity(bits, unit, sps, pps);
  require(!header.frame.idr || (header.intra && header.frame.is_reference), "not an IDR slice");
  if (pps.has_redundant_count) header.redundancy = bits.ue(127, "redundant_pic_cnt");
  if (!header.intra) read_reference_list(bits, header);
  if (header.frame.is_reference) header.marking = read_marking(bits, header.frame.idr, sps);
  header.qp = pps.initial_qp + bits.se(-pps.initial_qp, 51 - pps.initial_qp, "slice_qp_delta");
  if (pps.has_deblocking_control) read_deblocking(bits, header);
  if (pps.slice_groups.evolves()) {
    header.group_change_cycle = read_change_cycle(bits, sps, pps.slice_groups);
  }
  require(bits.more_data(), "slice cut short");
  header.data_position = bits.position();
  return header;
}

}  // namespace mendcast::syntax
