#include "hiding/detector.hpp"

#include "hiding/correction.hpp"
#include "hiding/resynchronise.hpp"
#include "hiding/rewrite.hpp"

namespace mendcast::hiding {
namespace {

constexpr int kMostFlips = 4;
// In macroblocks read, for each kind of search. A frame's damaged slices share them.
constexpr int kWorkOfFrame = 24000;

std::vector<uint8_t> starts_of(std::span<const syntax::Bytes> units,
                               const syntax::ParameterSets& sets, Evidence& evidence) {
  std::vector<uint8_t> starts(evidence.indicators.size());
  SliceParser parser(sets.latest_sps());
  for (const syntax::Bytes unit : units) {
    if (!syntax::NalUnit::is_slice(unit)) continue;
    try {
      starts[parser.start(syntax::NalUnit(unit), sets).address] = 1;
    } catch (const syntax::Malformed&) {
      continue;
    }
    // Where a whole frame was lost in between, the indicators describe that one.
    const int frame_num = parser.header().frame.frame_num;
    if (evidence.frame_num.value_or(frame_num) != frame_num) {
      std::ranges::fill(evidence.indicators, Indicator{});
    }
    evidence.frame_num = frame_num;
  }
  return starts;
}

Verdict salvage(Examiner& examiner, const std::vector<uint8_t>& slice,
                std::vector<std::vector<uint8_t>>& kept) {
  const syntax::NalUnit unit(slice);
  std::optional<Step> first = examiner.start(unit);
  if (!first) return Verdict::kCut;
  std::vector<Step> steps;
  Ending ending = examiner.trace(unit, *first, kWhole, steps).ending;
  const bool check_failed = ending == Ending::kCheckFailed;
  if (check_failed) ending = examiner.trace(unit, *first, kWhole & ~kCheck, steps).ending;
  if (ending == Ending::kFinished) {
    kept.push_back(slice);
    return check_failed ? Verdict::kSlight : Verdict::kUnnoticed;
  }
  const size_t trusted = last_trusted(steps);
  if (trusted > 0) kept.push_back(cut_short(slice[0], unit, steps[trusted].cursor));
  if (examiner.parser.header().intra) return Verdict::kCut;
  const auto later = resynchronise(examiner, unit, steps[trusted].cursor);
  for (const ParsedMacroblock& each : later) {
    kept.push_back(slice_of(examiner.parser.header(), each));
  }
  return later.empty() ? Verdict::kCut : Verdict::kResynchronised;
}

}  // namespace

Inspection inspect(syntax::ParameterSets sets, const Arrivals& arrivals, bool correct) {
  Inspection inspection{std::vector(arrivals.damaged.size(), Verdict::kCut), {}, {}};
  sets.store(arrivals.sound);
  const auto sps = sets.latest_sps();
  if (!sps || !sps->unsupported.empty()) return inspection;
  Evidence evidence = read_evidence(arrivals.following, sets);
  Examiner examiner(sets, evidence, starts_of(arrivals.sound, sets, evidence));
  for (size_t i = 0; i < arrivals.damaged.size(); ++i) {
    const int work = kWorkOfFrame / static_cast<int>(arrivals.damaged.size());
    std::vector<uint8_t> slice(arrivals.damaged[i].begin(), arrivals.damaged[i].end());
    examiner.allow_work(work);
    int flips = 0;
    while (correct && flips < kMostFlips && correct_one_bit(examiner, slice)) ++flips;
    if (!syntax::NalUnit::is_slice(slice)) continue;
    examiner.allow_work(work);
    try {
      const Verdict verdict = salvage(examiner, slice, inspection.slices);
      inspection.verdicts[i] =
          flips && verdict == Verdict::kUnnoticed ? Verdict::kCorrected : verdict;
    } catch (const syntax::Malformed&) {
      // It is not even a NAL unit.
    }
  }
  inspection.indicators = std::move(evidence.indicators);
  return inspection;
}

}  // namespace mendcast::hiding
