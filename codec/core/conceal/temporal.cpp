// Methods that choose one vector for each hole: SMA, BMA and TMBMA.
#include "conceal/temporal.hpp"

#include "conceal/methods.hpp"

namespace mendcast::conceal {
namespace {

template <class Error>
void conceal_in_one_step(Damage& damage, Error error) {
  if (!damage.previous) return;
  Progress progress(damage);
  for (const Place hole : progress.holes()) {
    Candidates candidates;
    candidates.add({});
    candidates.add_neighbours(damage, progress, hole);
    const Border border(damage, hole, best_sides(progress, hole));
    damage.copy_with_motion(hole, candidates.best([&](auto mv) { return error(border, mv); }));
    progress.mark(hole, Trust::kConcealed);
  }
}

}  // namespace

void conceal_by_side_match(Damage& damage) {
  conceal_in_one_step(damage, [](const Border& border, auto mv) { return border.inner_error(mv); });
}

void conceal_by_border_match(Damage& damage) {
  conceal_in_one_step(damage,
                      [](const Border& border, auto mv) { return border.outer_match(mv).error; });
}

void preconceal(Damage& damage, Progress& progress) {
  for (const Place hole : progress.holes()) {
    const MotionVector guess = first_guess(damage, progress, hole);
    if (guess != MotionVector{}) damage.copy_with_motion(hole, guess);
    progress.mark(hole, Trust::kPreconcealed);
  }
}

Candidates candidates_after_preconcealing(const Damage& damage, const Progress& progress,
                                          Place hole) {
  Candidates candidates;
  candidates.add(damage.motion[damage.block_address(2 * hole.x, 2 * hole.y)]);
  candidates.add({});
  candidates.add_neighbours(damage, progress, hole);
  if (damage.intra_frame) candidates.add_previous(damage, hole, true);
  return candidates;
}

void conceal_by_weighted_match(Damage& damage, TrustWeights weights) {
  if (!damage.previous) return;
  Progress progress(damage);
  preconceal(damage, progress);
  for (const Place hole : progress.holes()) {
    const Border border(damage, hole, weigh_by_trust(progress, hole, weights));
    const auto error = [&](MotionVector mv) { return border.outer_match(mv).error; };
    damage.copy_with_motion(hole,
                            candidates_after_preconcealing(damage, progress, hole).best(error));
    progress.mark(hole, Trust::kConcealed);
  }
}

}  // namespace mendcast::conceal
