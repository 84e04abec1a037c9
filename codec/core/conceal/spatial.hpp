// Filling one hole from the samples of its own frame. The hole needs a known neighbour, or a
// received macroblock in its row or column.
#pragma once

#include <algorithm>
#include <array>

#include "conceal/progress.hpp"

namespace mendcast::conceal {

void interpolate_bilinearly(Damage& damage, const Progress& progress, Place hole);

// `index` is one of rim.hpp's directions.
void interpolate_in_direction(Damage& damage, const Progress& progress, Place hole, int index);

// Replaces `share` of what the hole holds.
void interpolate_in_many_directions(Damage& damage, const Progress& progress, Place hole,
                                    float share = 1);

// Replaces `share` of the hole's samples in one plane.
template <int Size>
void store_block(const Plane& plane, Place hole, const std::array<float, Size * Size>& block,
                 float share = 1) {
  for (int y = 0; y < Size; ++y) {
    uint8_t* line = plane.at(Size * hole.x, Size * hole.y + y);
    for (int x = 0; x < Size; ++x) {
      const float mixed = share * block[y * Size + x] + (1 - share) * line[x];
      line[x] = static_cast<uint8_t>(std::clamp(static_cast<int>(mixed + 0.5f), 0, 255));
    }
  }
}

// Calls `fill(progress, hole)` for each hole in turn.
template <class Fill>
void conceal_spatially(Damage& damage, Fill fill) {
  Progress progress(damage);
  for (const Place hole : progress.holes()) {
    fill(progress, hole);
    damage.intra[damage.address(hole)] = 1;
    progress.mark(hole, Trust::kConcealed);
  }
}

}  // namespace mendcast::conceal
