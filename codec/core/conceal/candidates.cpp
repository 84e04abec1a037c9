#include "conceal/candidates.hpp"

namespace mendcast::conceal {

std::array<int, 2> facing_blocks(const Damage& damage, Place neighbour, Side side) {
  const int first =
      damage.block_address(2 * neighbour.x + (side == kLeft), 2 * neighbour.y + (side == kTop));
  return {first, first + (side <= kBottom ? 1 : 2 * damage.columns)};
}

void Candidates::add_neighbours(const Damage& damage, const Progress& progress, Place hole) {
  for (const Side side : kSides) {
    const Place at = beside(hole, side);
    if (progress.trust(at) == Trust::kNone || damage.intra[damage.address(at)]) continue;
    for (const int block : facing_blocks(damage, at, side)) add(damage.motion[block]);
  }
}

void Candidates::add_previous(const Damage& damage, Place hole, bool with_border) {
  for (const Side side : {kTop, kBottom}) {
    for (const int block : facing_blocks(damage, hole, side)) add(damage.previous_motion[block]);
  }
  if (!with_border) return;
  for (const Side side : kSides) {
    const Place at = beside(hole, side);
    if (!damage.contains(at)) continue;
    for (const int block : facing_blocks(damage, at, side)) add(damage.previous_motion[block]);
  }
}

MotionVector median(std::span<const MotionVector> vectors) {
  const size_t count = vectors.size();
  if (count == 0) return {};
  if (std::ranges::count(vectors, vectors[0]) == std::ssize(vectors)) return vectors[0];
  const auto middle = [&](int16_t MotionVector::* component) {
    std::array<int16_t, Candidates::kCapacity> values{};
    std::ranges::transform(vectors, values.begin(), component);
    std::sort(values.begin(), values.begin() + count);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
  };
  return motion_vector(middle(&MotionVector::x), middle(&MotionVector::y));
}

MotionVector first_guess(const Damage& damage, const Progress& progress, Place hole) {
  std::array<MotionVector, 12> vectors;
  size_t count = 0;
  for (const Side side : kSides) {
    const int steps = progress.steps_to_received(hole, side);
    const Place at = beside(hole, side, steps);
    if (steps == 0 || damage.intra[damage.address(at)]) continue;
    for (const int block : facing_blocks(damage, at, side)) vectors[count++] = damage.motion[block];
  }
  for (const Side side : {kTop, kBottom}) {
    if (damage.previous_intra[damage.address(hole)]) break;
    for (const int block : facing_blocks(damage, hole, side)) {
      vectors[count++] = damage.previous_motion[block];
    }
  }
  return median({vectors.data(), count});
}

}  // namespace mendcast::conceal
