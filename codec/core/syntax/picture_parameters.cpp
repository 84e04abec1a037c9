#include "syntax/picture_parameters.hpp"

#include <bit>

#include "syntax/bit_reader.hpp"
#include "syntax/sequence_parameters.hpp"

namespace mendcast::syntax {
namespace {

constexpr int kLastAddress = kMaxMacroblocks - 1;

void read_group_ids(BitReader& bits, SliceGroups& groups) {
  groups.group_ids.resize(1 + bits.ue(kLastAddress, "pic_size_in_map_units"));
  const int width = std::bit_width(static_cast<unsigned>(groups.count - 1));
  for (uint8_t& id : groups.group_ids) {
    id = static_cast<uint8_t>(bits.bits(width));
    require(id < groups.count, "slice_group_id");
  }
}

SliceGroups read_slice_groups(BitReader& bits) {
  SliceGroups groups;
  groups.count = 1 + bits.ue(kMaxSliceGroups - 1, "num_slice_groups");
  if (groups.count == 1) return groups;
  groups.pattern = SliceGroupPattern{bits.ue(6, "slice_group_map_type")};
  if (groups.pattern == SliceGroupPattern::kInterleaved) {
    for (int i = 0; i < groups.count; ++i) {
      groups.run_length[i] = 1 + bits.ue(kLastAddress, "run_length");
    }
  } else if (groups.pattern == SliceGroupPattern::kForeground) {
    for (int i = 0; i < groups.count - 1; ++i) {
      groups.top_left[i] = bits.ue(kLastAddress, "top_left");
      groups.bottom_right[i] = bits.ue(kLastAddress, "bottom_right");
    }
  } else if (groups.evolves()) {
    groups.reversed = bits.flag();
    groups.change_rate = 1 + bits.ue(kLastAddress, "slice_group_change_rate");
  } else if (groups.pattern == SliceGroupPattern::kExplicit) {
    read_group_ids(bits, groups);
  }
  return groups;
}

const char* unsupported_extension(BitReader& bits, const Pps& pps) {
  if (bits.flag()) return "the 8x8 transform";
  if (bits.flag()) return "scaling matrices";
  if (bits.se() != pps.chroma_qp_offset) return "a separate QP offset for Cr";
  return nullptr;
}

}  // namespace

Pps parse_pps(const NalUnit& unit) {
  BitReader bits(unit);
  Pps pps;
  pps.id = bits.ue(255, "pic_parameter_set_id");
  pps.sps_id = bits.ue(31, "seq_parameter_set_id");
  if (bits.flag()) pps.unsupported = "CABAC entropy coding";
  pps.has_bottom_field_order = bits.flag();
  pps.slice_groups = read_slice_groups(bits);
  pps.active_references = 1 + bits.ue(31, "num_ref_idx_l0_default_active");
  bits.ue(31, "num_ref_idx_l1_default_active");
  pps.weighted_prediction = bits.flag();
  bits.skip(2);  // weighted_bipred_idc
  // Deep samples go lower than -26; their SPS is refused by name, and each slice's QP is checked.
  pps.initial_qp = 26 + bits.se(-62, 25, "pic_init_qp");
  bits.se(-26, 25, "pic_init_qs");
  pps.chroma_qp_offset = bits.se(-12, 12, "chroma_qp_index_offset");
  pps.has_deblocking_control = bits.flag();
  pps.constrained_intra = bits.flag();
  pps.has_redundant_count = bits.flag();
  require(!bits.overran(), "picture parameter set cut short");
  if (bits.more_data() && !pps.unsupported) pps.unsupported = unsupported_extension(bits, pps);
  return pps;
}

}  // namespace mendcast::syntax
