// ASTEC: temporal concealment, unless the match shows that the previous frame has no such picture.
#include <algorithm>
#include <numeric>

#include "conceal/blend.hpp"
#include "conceal/methods.hpp"
#include "conceal/spatial.hpp"
#include "conceal/temporal.hpp"

namespace mendcast::conceal {
namespace {

constexpr int kMostHypotheses = 6;
// Coding noise: errors well below this, in levels, do not tell two vectors apart.
constexpr float kErrorFloor = 0.5f;
// Below this error a blend of the candidates is as good as any vector between them.
constexpr float kWorthRefining = 3;
// What the whole border counts for at a corner, beside the two half sides that meet there.
constexpr float kWholeBorderWeight = 0.3f;
// A smaller part of spatial concealment is not worth its time.
constexpr float kLeastSpatialShare = 0.1f;
constexpr float kShareAtCut = 0.7f;

class Search {
 public:
  Search(const Border& border, const Candidates& candidates) : border_(border), tried_(candidates) {
    for (const MotionVector mv : candidates) {
      matches_[count_] = border.outer_match(mv);
      if (matches_[count_].error < best().error) best_ = count_;
      ++count_;
    }
  }

  const Match& best() const { return matches_[best_]; }

  // Moves the best vector by a quarter sample if that fits better.
  void try_small_diamond() {
    const MotionVector centre = best().mv;
    for (const Side side : kSides) {
      const Place moved = beside({centre.x, centre.y}, side);
      const MotionVector mv = motion_vector(moved.x, moved.y);
      if (!tried_.add(mv)) continue;
      const Match match = border_.outer_match(mv);
      if (match.error < best().error) matches_[best_] = match;
    }
  }

  // The best few vectors, weighted at each corner by the inverse square of their error near it.
  std::span<const Hypothesis> hypotheses() {
    std::array<float, 4> totals{};
    const std::span all(hypotheses_.data(), count_);
    for (int i = 0; i < count_; ++i) {
      all[i].mv = matches_[i].mv;
      for (int corner = 0; corner < 4; ++corner) {
        const float error = corner_error(matches_[i], corner) + kErrorFloor;
        totals[corner] += all[i].weights[corner] = 1 / (error * error);
      }
    }
    if (count_ <= kMostHypotheses) return all;
    for (Hypothesis& each : all) {
      for (int corner = 0; corner < 4; ++corner) each.weights[corner] /= totals[corner];
    }
    std::ranges::stable_sort(all, std::greater{},
                             [](const Hypothesis& each) { return std::ranges::max(each.weights); });
    return all.first(kMostHypotheses);
  }

 private:
  float corner_error(const Match& match, int corner) const {
    const Side row = corner / 2 ? kBottom : kTop, column = corner % 2 ? kRight : kLeft;
    const SideWeights& weights = border_.weights();
    return (weights[row] * match.halves[row][corner % 2] +
            weights[column] * match.halves[column][corner / 2] + kWholeBorderWeight * match.error) /
           (weights[row] + weights[column] + kWholeBorderWeight);
  }

  const Border& border_;
  Candidates tried_;
  std::array<Match, Candidates::kCapacity> matches_;
  std::array<Hypothesis, Candidates::kCapacity> hypotheses_;
  int count_ = 0, best_ = 0;
};

// Returns the best match's error as a multiple of the threshold.
float conceal_with_motion(Damage& damage, const Progress& progress, Place hole,
                          const AdaptiveSettings& settings) {
  const Border border(damage, hole, weigh_by_trust(progress, hole, settings.weights));
  Candidates candidates = candidates_after_preconcealing(damage, progress, hole);
  if (settings.blend) candidates.add_previous(damage, hole, false);
  Search search(border, candidates);
  if (!settings.blend || search.best().error > kWorthRefining) search.try_small_diamond();
  if (settings.blend) {
    blend_predictions(damage, hole, search.hypotheses());
    damage.set_motion(hole, search.best().mv);
  } else {
    damage.copy_with_motion(hole, search.best().mv);
  }
  return search.best().error / (settings.threshold + settings.roughness_gain * border.roughness());
}

// Deep inside a lost area a match says nothing, so the verdict comes from nearer the rim.
float inherited_share(const Damage& damage, const Progress& progress, Place hole,
                      const std::vector<float>& shares) {
  float sum = 0, count = 0;
  for (const Side side : kSides) {
    const Place at = beside(hole, side);
    if (progress.trust(at) == Trust::kConcealed) sum += shares[damage.address(at)], ++count;
  }
  return sum / count;
}

// At a scene cut some holes match by chance, and would be left as scraps of the old scene.
bool looks_like_cut(const Progress& progress, const std::vector<float>& shares) {
  const float total = std::accumulate(shares.begin(), shares.end(), 0.f);
  return total > kShareAtCut * static_cast<float>(progress.holes().size());
}

}  // namespace

void conceal_adaptively(Damage& damage, const AdaptiveSettings& settings) {
  if (!damage.previous) return conceal_multidirectional(damage);
  Progress progress(damage);
  preconceal(damage, progress);
  std::vector<float> spatial_shares(damage.lost.size());
  for (const Place hole : progress.holes()) {
    const float failure = conceal_with_motion(damage, progress, hole, settings);
    const bool at_rim = weigh_by_trust(progress, hole, {0, 0}) != SideWeights{};
    const float share = at_rim ? std::clamp(failure - 0.5f, 0.f, 1.f)
                               : inherited_share(damage, progress, hole, spatial_shares);
    spatial_shares[damage.address(hole)] = settings.blend ? share : share > 0.5f;
    progress.mark(hole, Trust::kConcealed);
  }
  const bool cut = settings.blend && looks_like_cut(progress, spatial_shares);
  for (const Place hole : progress.holes()) {
    const float share = cut ? 1 : spatial_shares[damage.address(hole)];
    if (share > kLeastSpatialShare) interpolate_in_many_directions(damage, progress, hole, share);
  }
}

}  // namespace mendcast::conceal
