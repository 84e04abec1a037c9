// Replaces a concealment method's guesses with what the indicators say about each hole.
#pragma once

#include <span>

#include "conceal/damage.hpp"
#include "hiding/indicator.hpp"

namespace mendcast::hiding {

// A hole that was filled with motion takes the hidden vector. One that was interpolated is
// interpolated again along the hidden direction.
void guide(conceal::Damage& damage, std::span<const Indicator> indicators);

}  // namespace mendcast::hiding
