#include "decoder/references.hpp"

#include <algorithm>

namespace mendcast::decoder {
namespace {

// Short-term frames from the newest to the oldest, then long-term frames by index.
int list_rank(const Reference& frame, int frame_num, int period) {
  if (frame.is_long_term()) return period + frame.long_term_index;
  return (frame_num - frame.frame_num) & (period - 1);
}

bool is_short_term(const Reference& frame, int frame_num) {
  return !frame.is_long_term() && frame.frame_num == frame_num;
}

// Entries before `position` are settled, so only a later copy of `frame` is taken out.
void move_into_place(ReferenceList& list, size_t position, const Reference* frame) {
  const auto place = list.begin() + position;
  auto source = frame ? std::find(place, list.end(), frame) : list.end();
  if (source == list.end()) *--source = frame;
  std::rotate(place, source, source + 1);
}

}  // namespace

ReferenceList References::list_for(const syntax::SliceHeader& header) const {
  const int period = header.sps->frame_num_period();
  int frame_num = header.frame.frame_num;
  ReferenceList list;
  for (const Reference& frame : frames_) list.push_back(&frame);
  std::ranges::sort(list, {}, [&](auto* frame) { return list_rank(*frame, frame_num, period); });
  list.resize(header.active_references);

  size_t position = 0;
  for (const syntax::ListChange& change : header.list_changes) {
    if (!change.long_term) frame_num = (frame_num + change.value) & (period - 1);
    const auto found = std::ranges::find_if(frames_, [&](const Reference& frame) {
      return change.long_term ? frame.long_term_index == change.value
                              : is_short_term(frame, frame_num);
    });
    move_into_place(list, position++, found == frames_.end() ? nullptr : &*found);
  }
  return list;
}

void References::add(Reference current, const syntax::Marking& marking, const syntax::Sps& sps) {
  if (marking.long_term_idr) current.long_term_index = 0;
  for (const syntax::MarkingCommand& command : marking.commands) {
    apply(command, current, sps.frame_num_period());
  }
  if (marking.drops_all()) current.frame_num = 0;
  make_room(current.frame_num, sps);
  last_frame_num_ = current.frame_num;
  frames_.push_back(std::move(current));
}

void References::distrust() {
  for (Reference& frame : frames_) frame.exact = false;
}

void References::apply(const syntax::MarkingCommand& command, Reference& current, int period) {
  using enum syntax::MarkingCommand::Kind;
  const int named = (current.frame_num - command.distance) & (period - 1);
  const auto is_named = [&](const Reference& frame) { return is_short_term(frame, named); };
  switch (command.kind) {
    case kDropShortTerm:
      std::erase_if(frames_, is_named);
      break;
    case kDropLongTerm:
      drop_long_term(command.index);
      break;
    case kMakeLongTerm:
      drop_long_term(command.index);
      for (Reference& frame : frames_) {
        if (is_named(frame)) frame.long_term_index = command.index;
      }
      break;
    case kLimitLongTerm:
      std::erase_if(frames_, [&](auto& frame) { return frame.long_term_index >= command.index; });
      break;
    case kDropAll:
      frames_.clear();
      break;
    case kCurrentIsLongTerm:
      drop_long_term(command.index);
      current.long_term_index = command.index;
      break;
  }
}

void References::drop_long_term(int index) {
  std::erase_if(frames_, [&](const Reference& frame) { return frame.long_term_index == index; });
}

// The sliding window. It also bounds the store when marking commands were lost or damaged.
void References::make_room(int frame_num, const syntax::Sps& sps) {
  const int period = sps.frame_num_period();
  std::erase_if(frames_, [&](const Reference& frame) { return is_short_term(frame, frame_num); });
  while (std::ssize(frames_) >= std::max(sps.reference_frames, 1)) {
    frames_.erase(std::ranges::max_element(frames_, {}, [&](const Reference& frame) {
      return frame.is_long_term() ? -1 : list_rank(frame, frame_num, period);
    }));
  }
}

}  // namespace mendcast::decoder
