#include "hiding/guidance.hpp"

#include "conceal/spatial.hpp"

namespace mendcast::hiding {
namespace {

using namespace conceal;

// With fewer, the nearest vector that fits does worse than a good method's guess.
constexpr int kFewestVectorBits = 4;

// For classes 1 to 6, as directions of conceal/rim.hpp. Class 0 is smooth.
constexpr int kDirectionOfClass[] = {0, 2, 6, 8, 10, 14};

void use_vector(Damage& damage, Place hole, const Indicator& indicator) {
  const MotionVector guess = damage.motion[damage.block_address(2 * hole.x + 1, 2 * hole.y + 1)];
  const MotionVector hidden = indicator.nearest_vector(guess, kFewestVectorBits);
  if (hidden != guess) damage.copy_with_motion(hole, hidden);
}

void use_class(Damage& damage, const Progress& progress, Place hole, const Indicator& indicator) {
  if (!indicator.says_intra() || indicator.count(kGuide) < kClassBits) return;
  const uint32_t kind = gather(indicator.bits, kGuide) % (1 << kClassBits);
  if (kind == 0 || kind > std::size(kDirectionOfClass)) return;
  interpolate_in_direction(damage, progress, hole, kDirectionOfClass[kind - 1]);
}

}  // namespace

void guide(Damage& damage, std::span<const Indicator> indicators) {
  if (indicators.size() != damage.lost.size()) return;
  Progress progress(damage);
  for (const Place hole : progress.holes()) {
    const int address = damage.address(hole);
    if (damage.intra[address]) {
      use_class(damage, progress, hole, indicators[address]);
    } else if (damage.previous) {
      use_vector(damage, hole, indicators[address]);
    }
    progress.mark(hole, Trust::kConcealed);
  }
}

}  // namespace mendcast::hiding
