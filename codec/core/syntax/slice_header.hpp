// The slice header (H.264 7.3.3).
#pragma once

#include <array>
#include <compare>
#include <memory>
#include <vector>

#include "syntax/parameter_sets.hpp"

namespace mendcast::syntax {

// The fields that all slices of a frame share, and that tell it from the next frame.
struct FrameIdentity {
  int sps_id = 0;
  int frame_num = 0;
  bool is_reference = false;
  bool idr = false;
  int idr_id = 0;
  int order_lsb = 0;
  std::array<int32_t, 2> order_delta{};  // for the frame, and for its bottom field

  auto operator<=>(const FrameIdentity&) const = default;
};

// One step of ref_pic_list_modification.
struct ListChange {
  bool long_term;
  int value;  // the long-term index, or the signed step from the last picture number
};

// One memory_management_control_operation.
struct MarkingCommand {
  enum Kind {
    kDropShortTerm = 1,
    kDropLongTerm,
    kMakeLongTerm,
    kLimitLongTerm,
    kDropAll,
    kCurrentIsLongTerm,
  };
  Kind kind;
  int distance = 0;  // in picture numbers, back from the current frame
  int index = 0;     // a long-term index, or for kLimitLongTerm how many there may be
};

struct Marking {
  bool long_term_idr = false;
  bool adaptive = false;
  std::vector<MarkingCommand> commands;

  bool drops_all() const;
};

struct SliceHeader {
  std::shared_ptr<const Sps> sps;
  std::shared_ptr<const Pps> pps;
  int first_macroblock = 0;
  bool intra = false;
  FrameIdentity frame;
  int redundancy = 0;  // 0 in the primary picture
  int active_references = 0;
  std::vector<ListChange> list_changes;
  Marking marking;
  int qp = 0;
  int deblocking_mode = 0;  // disable_deblocking_filter_idc
  int alpha_offset = 0, beta_offset = 0;
  int group_change_cycle = 0;
  size_t data_position = 0;  // the bit at which slice_data starts
};

// Throws Malformed, also for unknown parameter sets, or Unsupported.
SliceHeader parse_slice_header(const NalUnit& unit, const ParameterSets& sets);

}  // namespace mendcast::syntax
