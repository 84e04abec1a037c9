// Steers a band of macroblocks towards its share of the frame's bits while it is being coded.
#pragma once

#include <cstdint>

namespace mendcast::encoder {

// Expected bits are in 16ths, and hold for a correction of zero.
class RateFeedback {
 public:
  RateFeedback() = default;
  RateFeedback(int64_t expected_bits, int64_t target_bits, int macroblocks, int fine_qp,
               bool strict);

  // In fine QP steps.
  int correction() const { return correction_; }

  void record(int expected_bits, int bits) {
    recently_expected_ += expected_bits;
    spent_ += 16 * bits;
    if (--until_update_ == 0 || spent_ > next_look_) update();
  }

 private:
  void update();

  int64_t target_ = 0;
  int64_t slack_ = 0;  // keeps the last macroblocks from swinging widely over a few bits
  int64_t still_expected_ = 0;
  int largest_drop_ = 0;  // in one update
  int64_t recently_expected_ = 0;
  int64_t foreseen_ = 0;  // what was expected so far, with the corrections that were made
  int64_t spent_ = 0;
  int64_t next_look_ = 0;  // bits can come in a rush, between two regular updates
  int lowest_ = 0;
  int interval_ = 0;
  int until_update_ = 0;
  int correction_ = 0;
};

}  // namespace mendcast::encoder
