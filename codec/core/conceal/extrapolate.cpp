// A wholly lost frame, from the motion of the frame before it.
#include "conceal/blend.hpp"
#include "conceal/candidates.hpp"
#include "conceal/methods.hpp"

namespace mendcast::conceal {
namespace {

// What a corner's vector counts for at the macroblock's other corners.
constexpr float kOverlap = 0.15f;

// The median of the previous vectors that meet at a corner of the macroblock grid. An encoder's
// vectors are noisy where the picture is flat, and missing where it coded intra.
MotionVector motion_at_corner(const Damage& damage, Place corner) {
  std::array<MotionVector, 4> vectors;
  size_t count = 0;
  for (int i = 0; i < 4; ++i) {
    const Place at{corner.x - i % 2, corner.y - i / 2};
    if (!damage.contains(at) || damage.previous_intra[damage.address(at)]) continue;
    const int block = damage.block_address(2 * corner.x - i % 2, 2 * corner.y - i / 2);
    vectors[count++] = damage.previous_motion[block];
  }
  return median({vectors.data(), count});
}

// Rounds towards zero, so that the picture comes to rest in a long outage.
MotionVector scaled(MotionVector mv, float factor) {
  return motion_vector(static_cast<int>(mv.x * factor), static_cast<int>(mv.y * factor));
}

void blend_corners(Damage& damage, Place at, const std::array<MotionVector, 4>& corners) {
  std::array<Hypothesis, 4> hypotheses{};
  size_t count = 0;
  for (int corner = 0; corner < 4; ++corner) {
    const MotionVector mv = corners[corner];
    damage.motion[damage.block_address(2 * at.x + corner % 2, 2 * at.y + corner / 2)] = mv;
    size_t index = 0;
    while (index < count && hypotheses[index].mv != mv) ++index;
    count = std::max(count, index + 1);
    hypotheses[index].mv = mv;
    for (int other = 0; other < 4; ++other) {
      hypotheses[index].weights[other] += other == corner ? 1 : kOverlap;
    }
  }
  blend_predictions(damage, at, {hypotheses.data(), count});
}

}  // namespace

void extrapolate_frame(Damage& damage, float persistence) {
  if (!damage.previous) return;
  const int stride = damage.columns + 1;
  std::vector<MotionVector> corners(stride * (damage.rows + 1));
  for (int i = 0; i < std::ssize(corners); ++i) {
    corners[i] = scaled(motion_at_corner(damage, {i % stride, i / stride}), persistence);
  }
  for (int y = 0; y < damage.rows; ++y) {
    for (int x = 0; x < damage.columns; ++x) {
      const MotionVector* top = &corners[y * stride + x];
      blend_corners(damage, {x, y}, {top[0], top[1], top[stride], top[stride + 1]});
    }
  }
}

}  // namespace mendcast::conceal
