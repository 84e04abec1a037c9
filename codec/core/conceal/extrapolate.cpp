// A wholly lost frame, from the motion of the frame before it.
#include <cmath>

#include "conceal/blend.hpp"
#include "conceal/candidates.hpp"
#include "conceal/methods.hpp"

namespace mendcast::conceal {
namespace {

// The median of the previous vectors around a corner of the macroblock grid. An encoder's vectors
// are noisy where the picture is flat, and missing where it coded intra.
MotionVector motion_at_corner(const Damage& damage, Place corner) {
  std::array<MotionVector, 64> vectors;
  size_t count = 0;
  const int reach = 2.f;
  for (int y = std::max(2 * corner.y - reach, 0);
       y < std::min(2 * corner.y + reach, 2 * damage.rows); ++y) {
    for (int x = std::max(2 * corner.x - reach, 0);
         x < std::min(2 * corner.x + reach, 2 * damage.columns); ++x) {
      if (damage.previous_intra[damage.address({x / 2, y / 2})]) continue;
      vectors[count++] = damage.previous_motion[damage.block_address(x, y)];
    }
  }
  return median({vectors.data(), count});
}

MotionVector scaled(MotionVector mv, float factor) {
  return motion_vector(static_cast<int>(mv.x * factor + std::copysign(0.4f, mv.x)),
                       static_cast<int>(mv.y * factor + std::copysign(0.4f, mv.y)));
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
      std::array<Hypothesis, 4> hypotheses{};
      size_t count = 0;
      for (int corner = 0; corner < 4; ++corner) {
        const MotionVector mv = corners[(y + corner / 2) * stride + x + corner % 2];
        damage.motion[damage.block_address(2 * x + corner % 2, 2 * y + corner / 2)] = mv;
        size_t index = 0;
        while (index < count && hypotheses[index].mv != mv) ++index;
        count = std::max(count, index + 1);
        hypotheses[index].mv = mv;
        for (int other = 0; other < 4; ++other) {
          hypotheses[index].weights[other] += other == corner ? 1 : 0.15f;
        }
      }
      blend_predictions(damage, {x, y}, {hypotheses.data(), count});
    }
  }
}

}  // namespace mendcast::conceal
