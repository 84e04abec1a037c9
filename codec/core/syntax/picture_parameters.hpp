// The picture parameter set (H.264 7.3.2.2).
#pragma once

#include "syntax/nal_unit.hpp"
#include "syntax/slice_groups.hpp"

namespace mendcast::syntax {

struct Pps {
  int id = 0;
  int sps_id = 0;
  const char* unsupported = nullptr;  // the first tool that the decoder lacks
  bool has_bottom_field_order = false;
  SliceGroups slice_groups;
  int active_references = 1;
  bool weighted_prediction = false;
  int initial_qp = 26;
  int chroma_qp_offset = 0;
  bool has_deblocking_control = false;
  bool constrained_intra = false;
  bool has_redundant_count = false;
};

// Throws Malformed.
Pps parse_pps(const NalUnit& unit);

}  // namespace mendcast::syntax
