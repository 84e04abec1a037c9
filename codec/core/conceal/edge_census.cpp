#include "conceal/edge_census.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mendcast::conceal {
namespace {

constexpr int kDepth = 4;           // of the band around the hole
constexpr float kWeakestEdge = 40;  // as a Sobel magnitude

}  // namespace

EdgeCensus::EdgeCensus(const Damage& damage, const Progress& progress, Place hole) {
  const Plane& luma = damage.frame->y();
  const auto received = [&](int x, int y) {
    return progress.trust({hole.x + (x >> 4), hole.y + (y >> 4)}) == Trust::kReceived;
  };
  for (int y = -1 - kDepth; y <= 16 + kDepth; ++y) {
    for (int x = -1 - kDepth; x <= 16 + kDepth; ++x) {
      if (received(x - 1, y - 1) && received(x + 1, y - 1) && received(x - 1, y + 1) &&
          received(x + 1, y + 1)) {
        count(luma.at(16 * hole.x + x, 16 * hole.y + y), luma.stride, x - 7.5f, y - 7.5f);
      }
    }
  }
}

// x and y are measured from the middle of the hole.
void EdgeCensus::count(const uint8_t* sample, ptrdiff_t stride, float x, float y) {
  const auto sobel = [&](ptrdiff_t across, ptrdiff_t along) {
    const auto slope = [&](ptrdiff_t at) { return sample[at + across] - sample[at - across]; };
    return static_cast<float>(slope(-along) + 2 * slope(0) + slope(along));
  };
  const float gx = sobel(1, stride), gy = sobel(stride, 1);
  const float magnitude = std::sqrt(gx * gx + gy * gy);
  const bool misses_hole = std::abs(gx * x + gy * y) > 8 * (std::abs(gx) + std::abs(gy));
  if (magnitude < kWeakestEdge || misses_hole) return;
  std::array<float, kDirections> slopes;
  for (int i = 0; i < kDirections; ++i) {
    slopes[i] = std::abs(gx * direction(i).x + gy * direction(i).y);
  }
  sums_[std::ranges::min_element(slopes) - slopes.begin()] += magnitude;
}

int EdgeCensus::dominant() const {
  return static_cast<int>(std::ranges::max_element(sums_) - sums_.begin());
}

float EdgeCensus::agreement() const {
  const int best = dominant();
  const float near =
      sums_[(best + kDirections - 1) % kDirections] + sums_[best] + sums_[(best + 1) % kDirections];
  return near / std::max(std::accumulate(sums_.begin(), sums_.end(), 0.f), 1.f);
}

}  // namespace mendcast::conceal
