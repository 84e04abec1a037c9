// Looks near a disagreement for the one bit whose flipping makes the rest of the slice agree.
#pragma once

#include "hiding/examiner.hpp"

namespace mendcast::hiding {

// Returns whether it flipped a bit of `slice`, which is a NAL unit as it came.
bool correct_one_bit(Examiner& examiner, std::vector<uint8_t>& slice);

}  // namespace mendcast::hiding
