#include "encoder/frame_encoder.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

namespace mendcast::encoder {
namespace {

int64_t sum_of(const int32_t* values, int first, int end) {
  return std::accumulate(values + first, values + end, int64_t{0});
}

// The row at which the first of `bands` bands from `first` on has done its share of the work.
int fair_end(const std::vector<int32_t>& work, int first, int bands) {
  const int rows = static_cast<int>(work.size());
  const int64_t share = sum_of(work.data(), first, rows) / bands;
  int end = first + 1;
  for (int64_t done = work[first]; end <= rows - bands && done + work[end] / 2 <= share; ++end) {
    done += work[end];
  }
  return end;
}

}  // namespace

FrameEncoder::FrameEncoder(int mb_columns, int mb_rows, const std::vector<uint8_t>& groups,
                           int vertical_reach, int threads)
    : columns_(mb_columns),
      rows_(mb_rows),
      coding_order_(mb_columns * mb_rows),
      pool_(mb_columns, mb_rows) {
  std::iota(coding_order_.begin(), coding_order_.end(), 0);
  const auto second = std::stable_partition(coding_order_.begin(), coding_order_.end(),
                                            [&](int address) { return groups[address] == 0; });
  if (second != coding_order_.end()) second_group_ = *second;
  const int bands = second_group_ < 0 ? std::clamp(threads, 1, mb_rows) : 1;
  for (int i = 0; i < bands; ++i) {
    encoders_.push_back(std::make_unique<BandEncoder>(mb_columns, mb_rows, vertical_reach));
  }
  workers_ = std::make_unique<Workers>(bands);
}

std::vector<Band> FrameEncoder::plan_bands(const FrameJob& job) const {
  const auto work = job.previous ? job.previous->row_work : std::vector<int32_t>(rows_, 2);
  const int count = static_cast<int>(encoders_.size());
  std::vector<Band> bands;
  for (int row = 0; row < rows_; row = bands.back().end_row) {
    const int end = fair_end(work, row, count - static_cast<int>(bands.size()));
    const int first = row * columns_, size = (end - row) * columns_;
    Band band{row, end, std::span(coding_order_).subspan(first, size), second_group_, {}};
    if (job.expected_bits) {
      const int64_t all = sum_of(job.expected_bits, 0, rows_ * columns_);
      const int64_t own = sum_of(job.expected_bits, first, first + size);
      band.feedback = RateFeedback(own, job.target_bits * (own + 1) / (all + 1), size,
                                   job.fine_qp[first], job.strict_target);
    }
    bands.push_back(band);
  }
  return bands;
}

CodedFrame FrameEncoder::blank_frame() const {
  const size_t size = coding_order_.size();
  CodedFrame coded;
  coded.frame = pool_.acquire();
  coded.slice_index.resize(size);
  coded.intra.resize(size);
  coded.qp.resize(size);
  coded.bits.resize(size);
  coded.motion.resize(4 * size);
  coded.correction.resize(size);
  coded.inherited.resize(size);
  coded.settled.resize(size);
  coded.row_work.resize(rows_);
  return coded;
}

CodedFrame FrameEncoder::encode(const FrameJob& job) {
  const std::lock_guard lock(busy_);
  CodedFrame coded = blank_frame();
  const std::vector<Band> bands = plan_bands(job);
  std::vector<std::vector<NalUnit>> slices(bands.size());
  workers_->run([&](int i) { slices[i] = encoders_[i]->encode(job, bands[i], coded); });
  coded.slices = std::move(slices[0]);
  for (size_t i = 1; i < bands.size(); ++i) {
    const auto earlier = static_cast<int32_t>(coded.slices.size());
    for (const int address : bands[i].addresses) coded.slice_index[address] += earlier;
    std::ranges::move(slices[i], std::back_inserter(coded.slices));
  }
  return coded;
}

}  // namespace mendcast::encoder
