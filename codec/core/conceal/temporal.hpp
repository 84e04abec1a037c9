// The steps of two-step multi-weighted boundary matching, which the adaptive method builds on.
#pragma once

#include "conceal/candidates.hpp"

namespace mendcast::conceal {

// Fills every hole by its first_guess.
void preconceal(Damage& damage, Progress& progress);

// Zero, the hole's first guess and its neighbours' vectors; in an intra frame, where neighbours
// have none, the previous frame's.
Candidates candidates_after_preconcealing(const Damage& damage, const Progress& progress,
                                          Place hole);

}  // namespace mendcast::conceal
