#include "decoder/picture_order.hpp"

#include <algorithm>

namespace mendcast::decoder {
namespace {

uint32_t expected_in_cycle(const syntax::Sps& sps, uint32_t frames, bool is_reference) {
  const size_t length = sps.order_offsets.size();
  uint32_t count = is_reference ? 0 : sps.order_offset_for_non_reference;
  if (!is_reference && frames > 0) --frames;
  for (size_t i = 0; i < length; ++i) {
    const auto times = static_cast<uint32_t>(frames / length + (i < frames % length));
    count += times * static_cast<uint32_t>(sps.order_offsets[i]);
  }
  return count;
}

}  // namespace

// The count with these low bits that is nearest to the last reference frame's.
uint32_t PictureOrder::top_from_lsb(const syntax::Sps& sps, const syntax::FrameIdentity& frame) {
  const uint32_t period = 1u << sps.order_lsb_bits;
  const uint32_t ahead = (frame.order_lsb - reference_top_) % period;
  const uint32_t top = reference_top_ + (ahead > period / 2 ? ahead - period : ahead);
  if (frame.is_reference) reference_top_ = top;
  return top;
}

uint32_t PictureOrder::frames_since_idr(const syntax::Sps& sps,
                                        const syntax::FrameIdentity& frame) {
  if (frame.frame_num < last_frame_num_) frame_num_offset_ += sps.frame_num_period();
  last_frame_num_ = frame.frame_num;
  return frame_num_offset_ + frame.frame_num;
}

int32_t PictureOrder::next(const syntax::SliceHeader& header) {
  const syntax::Sps& sps = *header.sps;
  const syntax::FrameIdentity& frame = header.frame;
  if (frame.idr) *this = {};
  const uint32_t frames = frames_since_idr(sps, frame);
  uint32_t top = 2 * frames - !frame.is_reference;
  if (sps.order_type == 0) top = top_from_lsb(sps, frame);
  if (sps.order_type == 1) {
    top = expected_in_cycle(sps, frames, frame.is_reference) + frame.order_delta[0];
  }
  const uint32_t bottom = top + sps.order_offset_for_bottom_field + frame.order_delta[1];
  const int32_t count = std::min(static_cast<int32_t>(top), static_cast<int32_t>(bottom));
  if (!header.marking.drops_all()) return count;
  *this = {};
  reference_top_ = top - count;
  return 0;
}

}  // namespace mendcast::decoder
