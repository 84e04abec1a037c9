// One pass over a frame. Nothing of it is remembered here, so a pass can be thrown away.
#pragma once

#include "encoder/band_encoder.hpp"
#include "encoder/workers.hpp"

namespace mendcast::encoder {

class FrameEncoder {
 public:
  // `groups` has the slice group, 0 or 1, of each macroblock. Two groups get one thread.
  FrameEncoder(int mb_columns, int mb_rows, const std::vector<uint8_t>& groups, int vertical_reach,
               int threads);

  int mb_columns() const { return columns_; }
  int mb_rows() const { return rows_; }

  CodedFrame encode(const FrameJob& job);

 private:
  std::vector<Band> plan_bands(const FrameJob& job) const;
  CodedFrame blank_frame() const;

  const int columns_;
  const int rows_;
  std::vector<int32_t> coding_order_;
  int second_group_ = -1;
  FramePool pool_;
  std::vector<std::unique_ptr<BandEncoder>> encoders_;
  std::unique_ptr<Workers> workers_;
  std::mutex busy_;
};

}  // namespace mendcast::encoder
