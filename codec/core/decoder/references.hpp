// Which frames are kept for reference, and the list that a slice indexes (H.264 8.2.4, 8.2.5).
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "syntax/slice_header.hpp"

namespace mendcast::decoder {

struct DecodedPicture;

struct Reference {
  static constexpr int kShortTerm = -1;

  std::shared_ptr<const DecodedPicture> picture;
  bool exact = false;  // it holds the encoder's very samples
  int frame_num = 0;
  int long_term_index = kShortTerm;

  bool is_long_term() const { return long_term_index != kShortTerm; }
};

// Null where the stream names a frame that is not there.
using ReferenceList = std::vector<const Reference*>;

class References {
 public:
  // Valid until the next change to this object.
  ReferenceList list_for(const syntax::SliceHeader& header) const;

  // Adds a finished reference frame. Commands that name no frame, as after a loss, do nothing.
  void add(Reference current, const syntax::Marking& marking, const syntax::Sps& sps);

  void distrust();

  // Of the last reference frame; empty before the first.
  std::optional<int> last_frame_num() const { return last_frame_num_; }

 private:
  void apply(const syntax::MarkingCommand& command, Reference& current, int period);
  void drop_long_term(int index);
  void make_room(int frame_num, const syntax::Sps& sps);

  std::vector<Reference> frames_;
  std::optional<int> last_frame_num_;
};

}  // namespace mendcast::decoder
