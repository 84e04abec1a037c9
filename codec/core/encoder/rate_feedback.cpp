#include "encoder/rate_feedback.hpp"

#include <algorithm>

#include "encoder/lambda.hpp"

namespace mendcast::encoder {
namespace {

constexpr int kUpdatesPerBand = 48;
constexpr int kLooksPerTarget = 32;
constexpr int kLargestRise = 24 * kFineSteps;
constexpr int kLargestFall = 6 * kFineSteps;

// With the reference fixed, four steps of QP about halve a frame's bits.
int64_t corrected(int64_t bits, int correction) {
  return scale_by_fine_steps(bits, -correction * 3 / 2);
}

}  // namespace

RateFeedback::RateFeedback(int64_t expected_bits, int64_t target_bits, int macroblocks, int fine_qp,
                           bool strict)
    : target_(16 * target_bits),
      slack_(target_ * (strict ? 2 : 6) / 100 + 16),
      still_expected_(expected_bits),
      largest_drop_(strict ? 6 : 2),
      next_look_(target_ / kLooksPerTarget),
      lowest_(-std::clamp(fine_qp, 0, kLargestFall)),
      interval_(std::max(1, macroblocks / kUpdatesPerBand)),
      until_update_(interval_) {}

void RateFeedback::update() {
  until_update_ = interval_;
  next_look_ = spent_ + target_ / kLooksPerTarget;
  foreseen_ += corrected(recently_expected_, correction_);
  still_expected_ -= recently_expected_;
  recently_expected_ = 0;

  // A surprise is taken to go on, but only once it outweighs `doubt`.
  const int64_t doubt = target_ * 2 / 5 + 16;
  const int64_t surprise = 256 * (spent_ + doubt) / (foreseen_ + doubt);
  const int64_t coming = still_expected_ * surprise / 256 + slack_;
  const int64_t left = target_ - spent_ + slack_;
  const int lowest = std::max(lowest_, correction_ - largest_drop_);
  const int highest = std::min(kLargestRise, correction_ + 2 * kFineSteps);
  correction_ = lowest;
  while (correction_ < highest && corrected(coming, correction_) > left) ++correction_;
}

}  // namespace mendcast::encoder
