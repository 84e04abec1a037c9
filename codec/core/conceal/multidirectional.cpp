// RCA: each sample is a weighted mean of interpolations in many directions. A direction counts
// the more, the better the edges around the hole run along it and the nearer its ends are.
#include "conceal/methods.hpp"
#include "conceal/rim.hpp"
#include "conceal/spatial.hpp"

namespace mendcast::conceal {
namespace {

using Block = Ends<16>::Block;

// In squared levels a sample, like the gradients.
constexpr float kSmooth = 1;
constexpr float kNoise = 1;
constexpr float kLead = 1.9f;  // in samples
// Directions that fit less than this part as well as the best are left out.
constexpr float kNegligible = 0.01f;
// What bilinear interpolation counts for, beside a best-fitting line with one adjacent end.
constexpr float kBilinearWeight = 1e-4f;

std::array<float, kDirections> direction_fits(const Gradients& gradients) {
  const float floor = kNoise + gradients.energy() / 64;  // no edge is perfectly straight
  std::array<float, kDirections> fits;
  for (int index = 0; index < kDirections; ++index) {
    const float misfit = floor + gradients.slope(direction(index));
    fits[index] = 1 / (misfit * misfit);
  }
  const float best = std::ranges::max(fits);
  for (float& fit : fits) fit /= best;
  return fits;
}

Block mix_directions(const Rim<16>& rim, const Gradients& gradients) {
  Block total, sum = rim.bilinear();
  total.fill(kBilinearWeight);
  for (float& value : sum) value *= kBilinearWeight;
  const auto fits = direction_fits(gradients);
  const int step = std::ranges::min(fits) > kNegligible ? 2 : 1;  // no sharp edge to follow
  for (int index = 0; index < kDirections; index += step) {
    if (fits[index] < kNegligible) continue;
    const Ends<16> ends = rim.ends(direction(index));
    for (size_t i = 0; i < sum.size(); ++i) {
      total[i] += fits[index] * ends.weight[i] * ends.weight[i];
      sum[i] += fits[index] * ends.weight[i] * ends.value[i];
    }
  }
  for (size_t i = 0; i < sum.size(); ++i) sum[i] /= total[i];
  return sum;
}

}  // namespace

void interpolate_in_many_directions(Damage& damage, const Progress& progress, Place hole,
                                    float share) {
  const Frame& frame = *damage.frame;
  const Rim<16> rim(frame.y(), progress, hole, kLead);
  const Gradients gradients = rim.gradients();
  const bool smooth = gradients.energy() < kSmooth;
  store_block<16>(frame.y(), hole, smooth ? rim.bilinear() : mix_directions(rim, gradients), share);
  for (const Plane& plane : {frame.u(), frame.v()}) {
    store_block<8>(plane, hole, Rim<8>(plane, progress, hole).bilinear(), share);
  }
  if (share <= 0.5f) return;
  damage.intra[damage.address(hole)] = 1;
  damage.set_motion(hole, {});
}

void conceal_multidirectional(Damage& damage) {
  conceal_spatially(damage, [&](const Progress& progress, Place hole) {
    interpolate_in_many_directions(damage, progress, hole);
  });
}

}  // namespace mendcast::conceal
