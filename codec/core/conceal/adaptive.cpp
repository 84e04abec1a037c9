// ASTEC: temporal concealment, unless the match shows that the previous frame has no such picture.
#include <algorithm>
#include <cmath>

#include "conceal/blend.hpp"
#include "conceal/methods.hpp"
#include "conceal/spatial.hpp"
#include "conceal/temporal.hpp"

namespace mendcast::conceal {
namespace {

class Search {
 public:
  Search(const Border& border, const Candidates& candidates) : border_(border) {
    for (const MotionVector mv : candidates) consider(mv);
  }

  const Match& best() const { return matches_[best_]; }

  void try_diamond(int step) {
    const MotionVector centre = best().mv;
    for (const Side side : kSides) {
      const Place moved = beside({centre.x, centre.y}, side, step);
      consider(motion_vector(moved.x, moved.y));
    }
  }

  // The best few vectors, each weighted at each corner by how well it fits the border near there.
  std::span<const Hypothesis> hypotheses() {
    std::array<float, 4> totals{};
    for (int i = 0; i < count_; ++i) {
      hypotheses_[i].mv = matches_[i].mv;
      for (int corner = 0; corner < 4; ++corner) {
        const float error = corner_error(matches_[i], corner) + 0.5f;
        totals[corner] += hypotheses_[i].weights[corner] = std::pow(error, -4.f);
      }
    }
    for (int i = 0; i < count_; ++i) {
      for (int corner = 0; corner < 4; ++corner) hypotheses_[i].weights[corner] /= totals[corner];
    }
    const int kept = std::min(count_, (int)4.f);
    std::ranges::partial_sort(
        hypotheses_.begin(), hypotheses_.begin() + kept, hypotheses_.begin() + count_,
        std::greater{}, [](const Hypothesis& each) { return std::ranges::max(each.weights); });
    return {hypotheses_.data(), static_cast<size_t>(kept)};
  }

 private:
  void consider(MotionVector mv) {
    if (!tried_.add(mv)) return;
    matches_[count_] = border_.outer_match(mv);
    if (matches_[count_].error < best().error) best_ = count_;
    ++count_;
  }

  float corner_error(const Match& match, int corner) const {
    const Side row = corner / 2 ? kBottom : kTop, column = corner % 2 ? kRight : kLeft;
    const SideWeights& weights = border_.weights();
    const float shared = 0.3f;
    return (weights[row] * match.halves[row][corner % 2] +
            weights[column] * match.halves[column][corner / 2] + shared * match.error) /
           (weights[row] + weights[column] + shared);
  }

  const Border& border_;
  Candidates tried_;
  std::array<Match, Candidates::kCapacity> matches_;
  std::array<Hypothesis, Candidates::kCapacity> hypotheses_;
  int count_ = 0, best_ = 0;
};

// Returns how much of the hole should come from spatial concealment instead, from 0 to 1.
float conceal_with_motion(Damage& damage, const Progress& progress, Place hole,
                          const AdaptiveSettings& settings) {
  const Border border(damage, hole, weigh_by_trust(progress, hole, settings.weights));
  Candidates candidates = candidates_after_preconcealing(damage, progress, hole);
  if (settings.blend) candidates.add_previous(damage, hole, false);
  Search search(border, candidates);
  search.try_diamond(1);
  const Match best = search.best();
  const float excess =
      best.error / (settings.threshold + settings.roughness_gain * border.roughness());
  if (!settings.blend) {
    damage.copy_with_motion(hole, best.mv);
    return excess > 1;
  }
  blend_predictions(damage, hole, search.hypotheses());
  damage.set_motion(hole, best.mv);
  return std::clamp(0.5f + (excess - 1) * 1.f, 0.f, 1.f);
}

}  // namespace

void conceal_adaptively(Damage& damage, const AdaptiveSettings& settings) {
  if (!damage.previous) return conceal_multidirectional(damage);
  Progress progress(damage);
  preconceal(damage, progress);
  std::vector<float> spatial(damage.lost.size());
  for (const Place hole : progress.holes()) {
    float share = conceal_with_motion(damage, progress, hole, settings);
    // Deep inside a lost area the match says nothing, so the verdict comes from nearer the rim.
    if (weigh_by_trust(progress, hole, {0, 0}) == SideWeights{}) {
      float sum = 0, count = 0;
      for (const Side side : kSides) {
        const Place at = beside(hole, side);
        if (progress.trust(at) == Trust::kConcealed) sum += spatial[damage.address(at)], ++count;
      }
      share = sum / count * 1.f;
      if (!settings.blend) share = share > 0.5f;
    }
    spatial[damage.address(hole)] = share;
    progress.mark(hole, Trust::kConcealed);
  }
  for (const Place hole : progress.holes()) {
    const float share = spatial[damage.address(hole)];
    if (share > 0) interpolate_in_many_directions(damage, progress, hole, share);
  }
}

}  // namespace mendcast::conceal
