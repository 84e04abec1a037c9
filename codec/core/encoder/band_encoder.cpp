#include "encoder/band_encoder.hpp"

#include <utility>

#include "deblock/deblock.hpp"
#include "hiding/carrier.hpp"

namespace mendcast::encoder {
namespace {

// At QP 12, in hundredths and sixteenths. The first doubles every three steps, the second every
// six.
constexpr int kLambda = 72;
constexpr int kSatdLambda = 13;

constexpr int kHorizontalReach = 511;
constexpr int kMostMacroblockBits = 3200;  // A.3.1
constexpr float kLargestPenalty = 255.0f * 255.0f * 256.0f;

}  // namespace

BandEncoder::BandEncoder(int mb_columns, int mb_rows, int vertical_reach)
    : vertical_reach_(vertical_reach),
      map_(mb_columns, mb_rows),
      reference_(mb_columns, mb_rows),
      decision_(site_, reference_) {}

std::vector<NalUnit> BandEncoder::encode(const FrameJob& job, const Band& band, CodedFrame& coded) {
  job_ = &job, coded_ = &coded, band_ = band;
  deblocked_rows_ = band.first_row;
  site_.effort = job.effort;
  site_.in_p_slice = job.reference != nullptr;
  if (job.reference) reference_.use(*job.reference->frame);
  map_.forget_slices();

  last_address_ = -1;
  for (const int address : band.addresses) {
    const int y = address / map_.columns();
    const bool new_row = y != site_.y, new_group = address == band.second_group;
    if (new_group || (new_row && job.slice_per_row)) finish_slice();
    if (new_row && band.second_group < 0 && last_address_ >= 0) finish_rows(y - 1);
    site_.x = address - y * map_.columns(), site_.y = y;
    encode_macroblock(address);
    last_address_ = address;
  }
  finish_slice();
  finish_rows(band.end_row);
  coded.frame->extend_borders(band.first_row, band.end_row);
  return std::exchange(slices_, {});
}

void BandEncoder::finish_rows(int end) {
  for (; deblocked_rows_ < end; ++deblocked_rows_)
    deblock_row(*coded_->frame, map_, deblocked_rows_);
}

void BandEncoder::finish_slice() {
  if (slice_.state().macroblocks == 0) return;
  const int counted = slice_.bits();
  slices_.push_back(slice_.finish());
  if (job_->hidden) slices_.back()[0] = hiding::as_carrier(slices_.back()[0]);
  const int ending = 8 * static_cast<int>(slices_.back().size()) - counted;
  coded_->bits[last_address_] += ending;
  if (job_->expected_bits) band_.feedback.record(0, ending);
}

void BandEncoder::encode_macroblock(int address) {
  load_macroblock(site_.source, job_->source, site_.x, site_.y);
  if (job_->reference) reference_.prefetch(site_.x, site_.y);
  int fine_qp = std::clamp(job_->fine_qp[address] + band_.feedback.correction(), 0, kMaxFineQp);
  while (true) {
    const bool first = slice_.state().macroblocks == 0;
    const int bits_before = first ? 0 : slice_.bits();
    prepare_site(address, fine_qp);
    const SliceWriter::State marked = slice_.mark();
    const Candidate& chosen = decide_and_write(inter_options(address, fine_qp), marked);
    if (!job_->slice_cap || slice_.fits(job_->slice_cap, marked) ||
        (first && fine_qp == kMaxFineQp)) {
      record(chosen);
      return report(address, fine_qp, slice_.bits() - bits_before, chosen);
    }
    // It is coded again, as the first of a new slice; if it was that already, more coarsely.
    slice_.undo(marked);
    finish_slice();
    if (first) fine_qp = std::min(fine_qp + 3 * kFineSteps, kMaxFineQp);
  }
}

void BandEncoder::prepare_site(int address, int fine_qp) {
  site_.qp = std::min((fine_qp + kFineSteps / 2) / kFineSteps, kMaxQp);
  if (slice_.state().macroblocks == 0) {
    // The band above may not be finished, so its edge is left unfiltered.
    const bool below_band = site_.y == band_.first_row && site_.y > 0;
    deblock_mode_ = below_band ? DeblockMode::kInsideSlice : DeblockMode::kEverywhere;
    slice_.begin(job_->header, address, site_.qp, deblock_mode_);
  }
  site_.previous_qp = slice_.state().qp;
  site_.skip_run = slice_.state().skip_run;
  if (std::abs(fine_qp - kFineSteps * site_.previous_qp) <= job_->qp_tolerance) {
    site_.qp = site_.previous_qp;
  }
  site_.lambda = scale_by_fine_steps(error_cost(kLambda), 2 * (fine_qp - 12 * kFineSteps)) / 100;
  site_.satd_lambda = static_cast<int>(scale_by_fine_steps(kSatdLambda, fine_qp - 12 * kFineSteps));

  site_.around = map_.neighbours(site_.x, site_.y, static_cast<int32_t>(slices_.size()));
  site_.intra_around = site_.around.for_intra(job_->header.constrained_intra);
  site_.counts.load(site_.around);
  site_.intra_only = !site_.in_p_slice || (job_->force_intra && job_->force_intra[address]);
  site_.hidden = job_->hidden ? job_->hidden + address : nullptr;
  site_.inter_penalty = 0;
  if (site_.intra_only) return;
  site_.motion.load(site_.around);
  site_.skip_motion = site_.motion.predict_skip();
  if (job_->inter_penalty && job_->inter_penalty[address] > 0) {
    site_.inter_penalty = error_cost(std::min(job_->inter_penalty[address], kLargestPenalty));
  }
}

InterOptions BandEncoder::inter_options(int address, int fine_qp) const {
  InterOptions options{};
  if (site_.intra_only) return options;
  const int columns = map_.columns(), rows = map_.rows(), x = site_.x, y = site_.y;
  const auto reach = [](int macroblocks, int limit) {
    return 4 * std::min(16 * macroblocks + Reference::kReach, limit);
  };
  int lowest = reach(rows - 1 - y, vertical_reach_);
  if (y < job_->clean_rows && job_->clean_rows < rows) {
    // Deblocking carries the rows below three lines up, and the filter taps reach three further.
    lowest = std::min(lowest, 4 * (16 * (job_->clean_rows - 1 - y) - 6));
  }
  options.range = {-reach(x, kHorizontalReach), reach(columns - 1 - x, kHorizontalReach),
                   -reach(y, vertical_reach_), lowest};
  if (const CodedFrame* previous = job_->previous) {
    const MotionVector* here = &previous->motion[4 * y * columns + 2 * x];
    options.hints = {here[2 * columns + 1], here[x + 1 < columns ? 2 : 0],
                     here[y + 1 < rows ? 4 * columns : 0]};
    const CodedFrame::Settled settled = previous->settled[address];
    if (fine_qp + kFineSteps > settled.fine_qp) options.settled_cost = error_cost(settled.error);
  }
  return options;
}

const Candidate& BandEncoder::decide_and_write(const InterOptions& options,
                                               const SliceWriter::State& marked) {
  const Candidate& chosen = decision_.decide(*coded_->frame, options);
  slice_.add(site_, chosen);
  if (slice_.state().writer.bits_since(marked.writer) <= kMostMacroblockBits) return chosen;
  slice_.undo(marked);
  const Candidate& raw = decision_.pcm();
  slice_.add(site_, raw);
  return raw;
}

void BandEncoder::record(const Candidate& c) {
  store_macroblock(*coded_->frame, c.samples, site_.x, site_.y);
  Macroblock& mb = map_.at(site_.x, site_.y);
  mb.slice = static_cast<int32_t>(slices_.size());
  mb.type = c.type();
  mb.qp = static_cast<uint8_t>(slice_.state().qp);
  mb.deblock.mode = deblock_mode_;
  mb.reference_index.fill(mb.intra() ? kIntraReference : 0);
  for (int i = 0; i < 16; ++i) mb.motion[i] = c.parts.motion[i / 8 * 2 + i % 4 / 2];
  if (mb.type == MbType::kIntra4x4) mb.intra_modes = c.block_modes;
  if (c.pattern) {
    c.counts.store(mb);
  } else {
    mb.coefficient_counts.fill(mb.type == MbType::kPcm ? 16 : 0);
  }
}

void BandEncoder::report(int address, int fine_qp, int bits, const Candidate& c) {
  CodedFrame& coded = *coded_;
  const Macroblock& mb = map_[address];
  coded.slice_index[address] = mb.slice;
  coded.intra[address] = mb.intra();
  coded.qp[address] = mb.qp;
  coded.bits[address] = bits;
  for (int i = 0; i < 2; ++i) {
    std::copy_n(&c.parts.motion[2 * i], 2,
                &coded.motion[2 * ((2 * site_.y + i) * map_.columns() + site_.x)]);
  }
  if (!mb.intra()) {
    coded.inherited[address] =
        static_cast<int16_t>(c.pattern ? 256u * c.luma_error / (c.prediction_error + 1) : 256);
  }
  if (mb.type == MbType::kSkip && decision_.searched()) {
    coded.settled[address] = {static_cast<int32_t>(c.cost / error_cost(1)),
                              static_cast<int16_t>(fine_qp)};
  } else if (mb.type == MbType::kSkip && job_->previous) {
    coded.settled[address] = job_->previous->settled[address];
  }
  coded.row_work[site_.y] += decision_.work();
  coded.correction[address] = static_cast<int16_t>(band_.feedback.correction());
  if (job_->expected_bits) band_.feedback.record(job_->expected_bits[address], bits);
}

}  // namespace mendcast::encoder
