// Codes and deblocks a band of whole macroblock rows. Bands share nothing that they write, so each
// can have a thread.
#pragma once

#include <span>

#include "encoder/frame_job.hpp"
#include "encoder/mode_decision.hpp"
#include "encoder/rate_feedback.hpp"

namespace mendcast::encoder {

struct Band {
  int first_row = 0;
  int end_row = 0;
  std::span<const int32_t> addresses;  // in coding order
  int second_group = -1;               // the address at which a second slice group begins
  RateFeedback feedback;
};

class BandEncoder {
 public:
  // Vectors stay within `vertical_reach` samples up and down.
  BandEncoder(int mb_columns, int mb_rows, int vertical_reach);

  // Fills the band's part of `coded`, counting slices from zero, and returns the slices.
  std::vector<NalUnit> encode(const FrameJob& job, const Band& band, CodedFrame& coded);

 private:
  void encode_macroblock(int address);
  void prepare_site(int address, int fine_qp);
  InterOptions inter_options(int address, int fine_qp) const;
  const Candidate& decide_and_write(const InterOptions& options, const SliceWriter::State& marked);
  void record(const Candidate& candidate);
  void report(int address, int fine_qp, int bits, const Candidate& candidate);
  void finish_slice();
  void finish_rows(int end);

  const int vertical_reach_;
  MacroblockMap map_;
  Reference reference_;
  Site site_;
  ModeDecision decision_;
  SliceWriter slice_;

  const FrameJob* job_ = nullptr;
  CodedFrame* coded_ = nullptr;
  Band band_;
  std::vector<NalUnit> slices_;
  DeblockMode deblock_mode_ = DeblockMode::kEverywhere;
  int last_address_ = 0;
  int deblocked_rows_ = 0;
};

}  // namespace mendcast::encoder
