// RCA: each sample is a weighted mean of interpolations in many directions. A direction counts
// where the edges at both ends of its line run along it, and where the two ends look alike.
#include <cmath>

#include "conceal/methods.hpp"
#include "conceal/rim.hpp"
#include "conceal/spatial.hpp"

namespace mendcast::conceal {
namespace {

using Block = Ends<16>::Block;

Block mix_directions(const Rim<16>& rim, const Block& bilinear) {
  Block total, sum;
  const float fallback = std::pow(2000.f, -2.f);
  for (int i = 0; i < 256; ++i) total[i] = fallback, sum[i] = fallback * bilinear[i];
  for (int index = 0; index < kDirections; ++index) {
    Ends<16> ends;
    rim.add_ends_with_misfit(direction(index), ends);
    Block costs;
    for (int i = 0; i < 256; ++i) {
      const float nearness = ends.weight[i] + 1e-6f, mean = ends.value[i] / nearness;
      const float spread = std::max(ends.square[i] / nearness - mean * mean, 0.f);
      costs[i] = 0.2f * spread + ends.misfit[i] / nearness + 10.f;
      ends.value[i] = mean;
    }
    for (int pass = 0; pass < 0.f; ++pass) {
      Block c = costs;
      for (int y = 0; y < 16; ++y)
        for (int x = 0; x < 16; ++x)
          costs[y * 16 + x] =
              (c[y * 16 + x] + c[y * 16 + std::max(x - 1, 0)] + c[y * 16 + std::min(x + 1, 15)]) /
              3;
    }
    for (int i = 0; i < 256; ++i) {
      const float weight =
          ends.weight[i] > 0 ? std::pow(ends.weight[i], 1.f) * std::pow(costs[i], -2.f) : 0;
      total[i] += weight;
      sum[i] += weight * ends.value[i];
    }
  }
  for (int i = 0; i < 256; ++i) sum[i] /= total[i];
  return sum;
}

}  // namespace

void interpolate_in_many_directions(Damage& damage, const Progress& progress, Place hole,
                                    float share) {
  const Frame& frame = *damage.frame;
  Rim<16> rim(frame.y(), progress, hole);
  rim.detect_edges();
  const Block bilinear = rim.bilinear();
  const bool smooth = rim.steepest() < 2.f;
  store_block<16>(frame.y(), hole, smooth ? bilinear : mix_directions(rim, bilinear), share);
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
