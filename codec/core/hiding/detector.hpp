// Sorts out a frame's damaged slices with the indicators that the next frame carries.
#pragma once

#include "hiding/evidence.hpp"

namespace mendcast::hiding {

enum class Verdict {
  kUnnoticed,       // it agrees with all that is known
  kCorrected,       // it does after a bit or two were flipped back
  kSlight,          // it is damaged, but closer to the truth than concealment would be
  kResynchronised,  // parts before and after the damage are kept
  kCut,             // only what comes before the damage is kept, if anything
};

struct Inspection {
  std::vector<Verdict> verdicts;             // one for each damaged slice
  std::vector<std::vector<uint8_t>> slices;  // to decode in their place
  std::vector<Indicator> indicators;         // to guide concealment
};

struct Arrivals {
  std::span<const syntax::Bytes> sound, damaged;
  std::span<const syntax::Bytes> following;  // of the next frame; all are taken to be sound
};

// `sets` are those known before the frame. Without `correct`, no bit is flipped back.
Inspection inspect(syntax::ParameterSets sets, const Arrivals& arrivals, bool correct);

}  // namespace mendcast::hiding
