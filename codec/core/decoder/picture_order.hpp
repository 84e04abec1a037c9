// Picture order counts, which give the order of output (H.264 8.2.1).
#pragma once

#include <cstdint>

#include "syntax/slice_header.hpp"

namespace mendcast::decoder {

class PictureOrder {
 public:
  // The count of the next frame in decoding order.
  int32_t next(const syntax::SliceHeader& header);

 private:
  // Counts wrap at 32 bits, so that no stream can overflow them.
  uint32_t top_from_lsb(const syntax::Sps& sps, const syntax::FrameIdentity& frame);
  uint32_t frames_since_idr(const syntax::Sps& sps, const syntax::FrameIdentity& frame);

  uint32_t reference_top_ = 0;  // of the last reference frame
  int last_frame_num_ = 0;
  uint32_t frame_num_offset_ = 0;
};

}  // namespace mendcast::decoder
