#include "hiding/correction.hpp"

#include <tuple>

namespace mendcast::hiding {
namespace {

constexpr int kChecksBehind = 8;     // the search goes back until so many have vouched for the rest
constexpr int kCertainChecks = 18;   // beyond the fault; they end the search
constexpr int kConvincingBits = 14;  // beyond the fault, for a flip that runs into another fault
constexpr size_t kLargestSlice = 65536;  // bytes; each trial copies them
constexpr size_t kLongestHeader = 80;
constexpr size_t kLookAhead = 16;  // a code is refused before its bits are consumed

void flip(std::vector<uint8_t>& slice, size_t bit) { slice[bit / 8] ^= 0x80 >> bit % 8; }

std::optional<syntax::NalUnit> unit_of(const std::vector<uint8_t>& slice) {
  try {
    if (syntax::NalUnit::is_slice(slice)) return syntax::NalUnit(slice);
  } catch (const syntax::Malformed&) {
  }
  return std::nullopt;
}

class BitSearch {
 public:
  BitSearch(Examiner& examiner, std::vector<uint8_t>& slice) : examiner_(examiner), slice_(slice) {}

  std::optional<size_t> run() {
    const auto unit = unit_of(slice_);
    const auto first = unit ? examiner_.start(*unit) : std::nullopt;
    if (!first) {
      try_header(kLongestHeader);
      return verdict(false);
    }
    std::vector<Step> steps;
    const Walk walk = examiner_.trace(*unit, *first, kWhole, steps);
    if (walk.ending == Ending::kFinished) return std::nullopt;
    fault_ = walk.last.tally;
    const size_t reached = examiner_.parser.reached();
    const bool slight = walk.ending == Ending::kCheckFailed && finishes_unchecked(*unit, walk.last);
    search_back(steps, reached + kLookAhead, 8 * (slice_.size() - 1 - unit->bit_count() / 8));
    return verdict(slight);
  }

 private:
  // Whether it was stopped as certain, finished, and left no gap; then its evidence.
  using Rank = std::tuple<bool, bool, bool, int, int>;

  bool finishes_unchecked(const syntax::NalUnit& unit, const Step& from) {
    const auto go_on = [](const Step&, const ParsedMacroblock&) { return true; };
    return examiner_.follow(unit, from, kWhole & ~kCheck, go_on).ending == Ending::kFinished;
  }

  // Backwards, because a trial spoils what the parser knows of the macroblocks after its start.
  // A payload's bit lies from 8 to `framing` bits further into the slice.
  void search_back(const std::vector<Step>& steps, size_t end, size_t framing) {
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      const size_t start = step->cursor.position;
      for (size_t bit = end + framing; start < end && bit-- > start + 8 && !over();) {
        try_bit(bit, &*step);
      }
      end = start;
      if (fault_.checks - step->tally.checks >= kChecksBehind) return;
    }
    try_header(end + 8);
  }

  void try_header(size_t end) {
    for (size_t bit = 0; bit < end && !over(); ++bit) try_bit(bit, nullptr);
  }

  bool over() const { return std::get<0>(best_rank_) || examiner_.tired(); }

  void try_bit(size_t bit, const Step* from) {
    if (bit >= 8 * slice_.size()) return;
    flip(slice_, bit);
    const auto unit = unit_of(slice_);
    flip(slice_, bit);
    const auto start = !unit ? std::nullopt : from ? *from : examiner_.start(*unit);
    if (!start) return;
    const Walk walk = examiner_.follow(*unit, *start, kWhole, [&](const Step& step, const auto&) {
      return step.tally.checks < fault_.checks + kCertainChecks;
    });
    const bool finished = walk.ending == Ending::kFinished;
    const Rank rank{walk.ending == Ending::kStopped, finished,
                    finished && examiner_.at_boundary(walk.last.cursor.address),
                    walk.last.tally.bits() - fault_.bits(), -walk.last.tally.oddness};
    finishers_ += finished;
    if (!best_ || rank > best_rank_) best_ = bit, best_rank_ = rank;
  }

  // Slight damage is left alone where a flip might only add to it.
  std::optional<size_t> verdict(bool slight) const {
    const auto [certain, finished, no_gap, gained, plainness] = best_rank_;
    if (certain) return best_;
    if (slight) return finishers_ == 1 ? best_ : std::nullopt;
    return no_gap || gained >= (finished ? kConvincingBits / 2 : kConvincingBits) ? best_
                                                                                  : std::nullopt;
  }

  Examiner& examiner_;
  std::vector<uint8_t>& slice_;
  Tally fault_;
  std::optional<size_t> best_;
  Rank best_rank_{};
  int finishers_ = 0;
};

}  // namespace

bool correct_one_bit(Examiner& examiner, std::vector<uint8_t>& slice) {
  if (slice.size() > kLargestSlice) return false;
  const std::optional<size_t> bit = BitSearch(examiner, slice).run();
  if (bit) flip(slice, *bit);
  return bit.has_value();
}

}  // namespace mendcast::hiding
