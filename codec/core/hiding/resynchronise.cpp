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
constexpr int kMostReadInGap = 6;  // macroblocks; what was read of them is the best guess at them

// A macroblock is kept by the votes of the hidden vectors around it. In a slice's first row it
// needs more, since vectors there follow the left one alone, and an error never fades.
constexpr size_t kVotersEachSide = 5;
constexpr int kMostVotesFor = 3, kVotesAgainst = 6, kVotesInFirstRow = 12;

struct Reading {
  ParsedMacroblock macroblock;
  int votes;
};

int votes_for(const ParsedMacroblock& macroblock, const Indicator& hidden) {
  if (hidden.says_intra()) return 0;
  const bool differs = (hidden.bits ^ macroblock.indicator) & hidden.known & kGuide;
  return differs ? -kVotesAgainst : std::min(hidden.count(kGuide), kMostVotesFor);
}

bool motion_is_trusted(std::span<const Reading> read, size_t at,
                       const syntax::SliceHeader& header) {
  int votes = 0;
  const size_t end = std::min(at + kVotersEachSide + 1, read.size());
  for (size_t i = at - std::min(at, kVotersEachSide); i < end; ++i) votes += read[i].votes;
  const bool first_row =
      read[at].macroblock.address < header.first_macroblock + header.sps->columns;
  return votes >= (first_row ? kVotesInFirstRow : 0);
}

// Reads one macroblock of a gap as it stands, and returns its vector.
std::optional<MotionVector> read_anyway(Examiner& examiner, const syntax::NalUnit& unit,
                                        Cursor& cursor) {
  std::optional<MotionVector> motion;
  const auto take_one = [&](const Step&, const ParsedMacroblock& macroblock) {
    motion = macroblock.coding.parts.motion.back();
    return false;
  };
  cursor = examiner.follow(unit, {cursor, {}}, 0, take_one).last.cursor;
  return motion;
}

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
  Cursor doubtful = lost;
  size_t furthest = lost.position;
  for (int gap = 0, address = lost.address; gap < kLongestGap; ++gap) {
    if (examiner.at_boundary(address)) break;
    const bool readable = doubtful.address == address && gap < kMostReadInGap;
    const auto read = readable ? read_anyway(examiner, unit, doubtful) : std::nullopt;
    MotionVector guess = read ? *read : parser.assume_typical(address);
    correct_motion(examiner, address, {&guess, 1});
    const Indicator& anchor = examiner.indicator(address);
    const int next = parser.after(address);
    furthest = std::min(furthest + kLongestMacroblock, unit.bit_count());
    for (size_t at = lost.position + 1; at < furthest && anchor.count(kEnd) >= kFewestAnchorBits;
         ++at) {
      if ((end_bits(address, at) ^ anchor.bits) & anchor.known & kEnd) continue;
      if (examiner.tired()) return std::nullopt;
      if (const Cursor cursor{at, next, doubtful.qp}; convinces(examiner, unit, cursor))
        return cursor;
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
    std::vector<Reading> read;
    const Walk walk = examiner.follow(
        unit, steps[0], kFieldsAfterDamage, [&](const Step& step, ParsedMacroblock& macroblock) {
          const int votes = votes_for(macroblock, examiner.indicator(macroblock.address));
          correct_motion(examiner, macroblock.address, macroblock.coding.parts.motion);
          steps.push_back(step);
          read.push_back({macroblock, votes});
          return true;
        });
    const size_t end = walk.ending == Ending::kFinished ? read.size() : last_trusted(steps);
    for (size_t i = 0; i < end; ++i) {
      // A wrong start often falls into step by itself, so the first few are in doubt.
      if (steps[i].tally.ends >= kTrustingBits && !is_intra(read[i].macroblock.coding.type()) &&
          motion_is_trusted(read, i, examiner.parser.header())) {
        kept.push_back(read[i].macroblock);
      }
    }
    if (walk.ending == Ending::kFinished) break;
    from = steps[end].cursor;
  }
  return kept;
}

}  // namespace mendcast::hiding
