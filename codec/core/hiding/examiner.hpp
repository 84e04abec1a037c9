// Follows a slice that may be damaged for as long as it agrees with the hidden indicators.
#pragma once

#include "hiding/evidence.hpp"
#include "hiding/slice_parser.hpp"

namespace mendcast::hiding {

// Hidden bits that agreed. Each halves the chance of an error before it: an end bit for errors
// that put the parser out of step, and a check bit for any.
struct Tally {
  int ends = 0;
  int checks = 0;
  int oddness = 0;

  int bits() const { return ends + checks; }
};

// A place from which a slice can be followed.
struct Step {
  Cursor cursor;
  Tally tally;
};

enum class Ending {
  kBroken,       // bad syntax, or an indicator that shows real damage
  kCheckFailed,  // only check bits disagree
  kFinished,
  kStopped,  // by the caller
};

struct Walk {
  Ending ending;
  Step last;  // after the last macroblock that agreed
};

class Examiner {
 public:
  // `starts` marks the macroblocks at which the frame's sound slices begin.
  Examiner(const syntax::ParameterSets& sets, const Evidence& evidence, std::vector<uint8_t> starts)
      : parser(sets.latest_sps()), sets_(sets), evidence_(evidence), starts_(std::move(starts)) {}

  // Empty if the header is not that of a slice of this frame.
  std::optional<Step> start(const syntax::NalUnit& unit) {
    try {
      const Cursor cursor = parser.start(unit, sets_);
      const int frame_num = parser.header().frame.frame_num;
      if (evidence_.frame_num.value_or(frame_num) == frame_num && !starts_[cursor.address]) {
        return Step{cursor, {}};
      }
    } catch (const syntax::Malformed&) {
    }
    return std::nullopt;
  }

  // Compares `fields`. `visit(step, macroblock)` is given each macroblock that agrees and the step
  // after it, and returns whether to go on.
  template <typename Visit>
  Walk follow(const syntax::NalUnit& unit, Step step, uint32_t fields, Visit visit) {
    try {
      while (!step.cursor.at_end_of(unit)) {
        ++work_;
        if (at_boundary(step.cursor.address)) return {Ending::kBroken, step};
        Cursor cursor = step.cursor;
        ParsedMacroblock& macroblock = parser.next(unit, cursor);
        const Indicator& hidden = indicator(macroblock.address);
        const uint32_t compared = macroblock.indicator & kIntra ? fields & ~kGuide : fields;
        if (const uint32_t wrong = (hidden.bits ^ macroblock.indicator) & hidden.known & compared) {
          return {wrong & ~kCheck ? Ending::kBroken : Ending::kCheckFailed, step};
        }
        step.cursor = cursor;
        step.tally.ends += hidden.count(fields & kEnd);
        step.tally.checks += hidden.count(fields & kCheck);
        step.tally.oddness += macroblock.oddness;
        if (!visit(step, macroblock)) return {Ending::kStopped, step};
      }
    } catch (const syntax::Malformed&) {
      work_ += kWorkOfFault;
      return {Ending::kBroken, step};
    }
    return {Ending::kFinished, step};
  }

  // The same, noting the first step and every later one.
  Walk trace(const syntax::NalUnit& unit, Step first, uint32_t fields, std::vector<Step>& steps) {
    steps = {first};
    return follow(unit, first, fields, [&](const Step& step, const ParsedMacroblock&) {
      steps.push_back(step);
      return true;
    });
  }

  const Indicator& indicator(int address) const { return evidence_.indicators[address]; }

  // Whether a slice that stops before this macroblock leaves no gap.
  bool at_boundary(int address) const {
    return address >= parser.macroblocks() || starts_[address];
  }

  // Searches count the macroblocks that they read, so that their time is bounded.
  void allow_work(int macroblocks) { work_ = 0, most_work_ = macroblocks; }
  bool tired() const { return work_ >= most_work_; }

  SliceParser parser;

 private:
  static constexpr int kWorkOfFault = 3;

  const syntax::ParameterSets& sets_;
  const Evidence& evidence_;
  const std::vector<uint8_t> starts_;
  int work_ = 0, most_work_ = 0;
};

}  // namespace mendcast::hiding
