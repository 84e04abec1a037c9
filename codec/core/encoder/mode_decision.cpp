#include "encoder/mode_decision.hpp"

#include "encoder/intra_search.hpp"
#include "encoder/macroblock_writer.hpp"
#include "encoder/residual.hpp"
#include "hiding/embed.hpp"

namespace mendcast::encoder {
namespace {

constexpr int kNoLimit = INT32_MAX;
constexpr int kPcmBits = 384 * 8 + 13;

// SATD overrates intra 16x16, whose DC has a transform of its own, so it gets more of the limit.
constexpr int kWholeIntraPercent = 145;
// Intra 4x4 is tried only if 16x16 came within this share of the limit.
constexpr int kBlocksHopePercent = 160;

constexpr int kFewestBlocksBits = 40;
constexpr int kSatdPerPenaltyBit = 6;

int percent_of(int64_t value, int percent) {
  return static_cast<int>(std::min<int64_t>(value * percent / 100, kNoLimit));
}

Partitioning one_vector(MbType type, MotionVector mv) { return {type, {mv, mv, mv, mv}}; }

}  // namespace

const Candidate& ModeDecision::decide(const Frame& frame, const InterOptions& options) {
  best_->cost = kUnaffordable;
  searched_ = false;
  work_ = 2;
  int inter_estimate = kNoLimit;
  if (!site_.intra_only && !options.range.empty()) {
    if (try_skip(options)) return *best_;
    searched_ = true;
    inter_estimate = try_inter(options);
  }
  try_intra(frame, inter_estimate);
  if (best_->cost > site_.lambda * kPcmBits) return pcm();
  if (site_.hidden) hiding::embed(*site_.hidden, site_, frame, *best_);
  if (best_->type() != MbType::kSkip) reconstruct(site_, *best_);
  work_ += 2 * kBitsInByte[best_->pattern];
  return *best_;
}

const Candidate& ModeDecision::pcm() {
  best_->parts = {MbType::kPcm};
  best_->samples = site_.source;
  best_->pattern = best_->luma_error = 0;
  return *best_;
}

bool ModeDecision::keep_if_better(Candidate*& candidate) {
  if (candidate->cost >= best_->cost) return false;
  std::swap(candidate, best_);
  return true;
}

Cost ModeDecision::side_cost(const Candidate& candidate) const {
  // Breaking a run of skips costs about as much as the shorter of its two parts.
  const int run_bits = site_.in_p_slice ? std::min(unsigned_bits(site_.skip_run), 5) : 0;
  return site_.lambda * (run_bits + header_bits(site_, candidate));
}

// Says whether the skip is so good that nothing else need be tried.
bool ModeDecision::try_skip(const InterOptions& options) {
  if (!options.range.holds(site_.skip_motion)) return false;
  Candidate& c = *best_;
  c.parts = one_vector(MbType::kSkip, site_.skip_motion);
  c.pattern = 0;
  reference_.predict(site_, c.parts, c.samples);
  c.prediction_error = site_.measure.squared_error(site_.source.data, c.samples.data, 16);
  c.luma_error = c.prediction_error;
  c.cost = error_cost(c.luma_error) + chroma_error_cost(site_, c.samples) + site_.inter_penalty;
  return c.cost < site_.lambda * site_.effort.skip_bits ||
         c.cost * 100 < options.settled_cost * site_.effort.settled_percent;
}

bool ModeDecision::try_partitioning(const Partitioning& parts) {
  Candidate& c = *trial_;
  c.parts = parts;
  reference_.predict(site_, parts, c.samples);
  c.cost = code_inter_luma(site_, c) + site_.inter_penalty;
  work_ += 2;
  if (c.cost >= best_->cost) return false;
  c.cost += code_chroma(site_, c);
  c.cost += side_cost(c);
  return keep_if_better(trial_);
}

// Returns the best estimate of SATD and bits.
int ModeDecision::try_inter(const InterOptions& options) {
  const Effort& effort = site_.effort;
  MotionSearch search(site_, reference_, options.range);
  std::array<Partitioning, 4> found = {search.whole(options.hints)};
  const Partitioning& whole = found[0];
  work_ += 5;
  const Candidate& coded = *(try_partitioning(whole) ? best_ : trial_);
  const bool has_residual = coded.pattern % 16 && best_->type() != MbType::kSkip;
  if (whole.estimate / site_.satd_lambda >
      (has_residual ? effort.split_bits : effort.bare_split_bits)) {
    const Partitioning& quarters = found[3] = search.quarters(whole);
    work_ += 10;
    if (quarters.estimate < whole.estimate + site_.satd_lambda * effort.halves_bits) {
      found[1] = search.halves(MbType::kInter16x8, whole, quarters);
      found[2] = search.halves(MbType::kInter8x16, whole, quarters);
      work_ += 10;
    }
  }
  const Partitioning& likeliest = *std::ranges::min_element(found, {}, &Partitioning::estimate);
  const int limit = percent_of(likeliest.estimate, effort.rival_percent);
  for (const Partitioning& parts : std::span(found).subspan(1)) {
    if (&parts == &likeliest || parts.estimate < limit) try_partitioning(parts);
  }
  if (effort.nudge_rounds > 0) nudge(search, options.range);
  return likeliest.estimate;
}

// SATD does not know what the quantiser will drop, so the vectors next to its choice are coded too.
void ModeDecision::nudge(MotionSearch& search, const MotionRange& range) {
  const auto try_moved = [&](Partitioning parts, int quadrant, MotionVector mv) {
    if (!range.holds(mv) || mv == parts.motion[quadrant]) return false;
    parts.motion[quadrant] = mv;
    search.update_differences(parts);
    return try_partitioning(parts);
  };
  for (int round = 0; round < site_.effort.nudge_rounds; ++round) {
    if (best_->type() == MbType::kSkip) return;
    const Shape shape = shape_of(best_->type());
    bool moved = false;
    for (int i = 0; i < partition_count(shape); ++i) {
      const int quadrant = quadrant_of(shape, i);
      const MotionVector mv = best_->parts.motion[quadrant],
                         difference = best_->parts.differences[i];
      if (std::abs(difference.x) + std::abs(difference.y) > 1) {
        moved |= try_moved(best_->parts, quadrant,
                           motion_vector(mv.x - difference.x, mv.y - difference.y));
      }
      for (const auto& [x, y] : {std::pair(-1, 0), {1, 0}, {0, -1}, {0, 1}}) {
        moved |= try_moved(best_->parts, quadrant, motion_vector(mv.x + x, mv.y + y));
      }
    }
    if (!moved) return;
  }
}

void ModeDecision::try_intra(const Frame& frame, int inter_estimate) {
  const Effort& effort = site_.effort;
  if (best_->cost < site_.lambda * effort.intra_bits) return;
  // The bits that the penalty is worth let intra have that much more SATD.
  const int64_t allowance =
      site_.inter_penalty * site_.satd_lambda * kSatdPerPenaltyBit / site_.lambda;
  const int limit = inter_estimate == kNoLimit
                        ? kNoLimit
                        : percent_of(inter_estimate + allowance, effort.intra_percent);
  IntraSearch search(site_, frame);
  trial_->chroma_mode = spare_->chroma_mode = 0;
  Cost luma_cost = search.code_16x16(*trial_, percent_of(limit, kWholeIntraPercent));
  work_ += 3;
  if (effort.intra4x4_trials > 0 &&
      search.estimate_16x16() < percent_of(limit, kBlocksHopePercent) &&
      std::min(luma_cost, best_->cost) > site_.lambda * kFewestBlocksBits) {
    const Cost blocks_cost = search.code_4x4(*spare_, limit);
    work_ += 12;
    if (blocks_cost < kUnaffordable &&
        (luma_cost == kUnaffordable ||
         blocks_cost + side_cost(*spare_) < luma_cost + side_cost(*trial_))) {
      std::swap(trial_, spare_);
      luma_cost = blocks_cost;
    }
  }
  if (luma_cost >= best_->cost) return;
  search.predict_chroma(*trial_);
  trial_->cost = luma_cost + code_chroma(site_, *trial_);
  trial_->cost += side_cost(*trial_);
  keep_if_better(trial_);
}

}  // namespace mendcast::encoder
