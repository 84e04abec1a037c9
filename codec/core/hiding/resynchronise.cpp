#include "hiding/resynchronise.hpp"

namespace mendcast::hiding {
namespace {

constexpr uint32_t kFieldsAfterDamage = kEnd | kIntra;  // the rest depend on what was lost
constexpr int kTrustingBits = 3;
constexpr int kFewestAnchorBits = 2;
constexpr int kConvincingBits = 14, kBitsOfExactEnd = 8;
constexpr int kLongestGap = 40;             // macroblocks
constexpr size_t kLongestMacroblock = 600;  // bits; longer ones are too rare to look for
constexpr int kFewestVectorBits = 2;

// Vectors are coded as differences, so the error of a guess would pass to all that follow.
void correct_motion(Examiner& examiner, int address, std::span<MotionVector> motion) {
  const MotionVector read = motion.back();
  const MotionVector hidden = examiner.indicator(address).nearest_vector(read, kFewestVectorBits);
  const int x = hidden.x - read.x, y = hidden.y - read.y;
  for (MotionVector& mv : motion) mv = motion_vector(mv.x + x, mv.y + y);
  examiner.parser.shift_motion(address, x, y);
}

bool convinces(Examiner& examiner, const syntax::NalUnit& unit, const Cursor& cursor) {
  const Walk walk = examiner.follow(
      unit, {cursor, {}}, kFieldsAfterDamage,
      [](const Step& step, const auto&) { return step.tally.ends < kConvincingBits; });
  return walk.ending == Ending::kStopped ||
         (walk.ending == Ending::kFinished && examiner.at_boundary(walk.last.cursor.address) &&
          walk.last.tally.ends + kBitsOfExactEnd >= kConvincingBits);
}

std::optional<Cursor> find_way_back(Examiner& examiner, const syntax::NalUnit& unit, Cursor lost) {
  SliceParser& parser = examiner.parser;
  size_t furthest = lost.position;
  for (int gap = 0, address = lost.address; gap < kLongestGap; ++gap) {
    if (examiner.at_boundary(address)) break;
    MotionVector guess = parser.assume_typical(address);
    correct_motion(examiner, address, {&guess, 1});
    const Indicator& anchor = examiner.indicator(address);
    const int next = parser.after(address);
    furthest = std::min(furthest + kLongestMacroblock, unit.bit_count());
    for (size_t at = lost.position + 1; at < furthest && anchor.count(kEnd) >= kFewestAnchorBits;
         ++at) {
      if ((end_bits(address, at) ^ anchor.bits) & anchor.known & kEnd) continue;
      if (examiner.tired()) return std::nullopt;
      if (const Cursor cursor{at, next, lost.qp}; convinces(examiner, unit, cursor)) return cursor;
    }
    address = next;
  }
  return std::nullopt;
}

}  // namespace

size_t last_trusted(std::span<const Step> steps) {
  // Lasting without a syntax error is some evidence too.
  const auto vouched = [&](size_t at) {
    int coded = 0;
    for (const Step& later : steps.subspan(at + 1)) coded += later.cursor.skips < 0;
    return steps.back().tally.bits() - steps[at].tally.bits() + coded / 3 >= kTrustingBits;
  };
  size_t at = steps.size() - 1;
  while (at > 0 && !(steps[at].cursor.skips == Cursor::kBeforeRun && vouched(at))) --at;
  return at;
}

std::vector<ParsedMacroblock> resynchronise(Examiner& examiner, const syntax::NalUnit& unit,
                                            Cursor from) {
  std::vector<ParsedMacroblock> kept;
  while (const std::optional<Cursor> found = find_way_back(examiner, unit, from)) {
    std::vector<Step> steps = {{*found, {}}};
    std::vector<ParsedMacroblock> read;
    const Walk walk = examiner.follow(
        unit, steps[0], kFieldsAfterDamage, [&](const Step& step, ParsedMacroblock& macroblock) {
          correct_motion(examiner, macroblock.address, macroblock.coding.parts.motion);
          steps.push_back(step);
          read.push_back(macroblock);
          return true;
        });
    const size_t end = walk.ending == Ending::kFinished ? read.size() : last_trusted(steps);
    for (size_t i = 0; i < end; ++i) {
      // A wrong start often falls into step by itself, so the first few are in doubt.
      if (steps[i].tally.ends >= kTrustingBits && !is_intra(read[i].coding.type())) {
        kept.push_back(read[i]);
      }
    }
    if (walk.ending == Ending::kFinished) break;
    from = steps[end].cursor;
  }
  return kept;
}

}  // namespace mendcast::hiding
