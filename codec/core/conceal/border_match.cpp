#include "conceal/border_match.hpp"

#include <cstdlib>
#include <cstring>
#include <numeric>

#include "conceal/displaced.hpp"

namespace mendcast::conceal {
namespace {

constexpr int kDepth = Border::kDepth;

constexpr int band_x(Side side) { return side == kLeft ? -kDepth : side == kRight ? 16 : 0; }
constexpr int band_y(Side side) { return side == kTop ? -kDepth : side == kBottom ? 16 : 0; }

template <int Width>
void pack(uint8_t* band, const uint8_t* samples, ptrdiff_t stride) {
  for (int y = 0; y < 16 * kDepth / Width; ++y) {
    std::memcpy(band + y * Width, samples + y * stride, Width);
  }
}

template <int Count>
int difference(const uint8_t* a, const uint8_t* b) {
  int sum = 0;
#pragma GCC unroll 1  // a loop becomes one instruction; its unrolled form does not
  for (int i = 0; i < Count; ++i) sum += std::abs(a[i] - b[i]);
  return sum;
}

}  // namespace

SideWeights weigh_by_trust(const Progress& progress, Place hole, TrustWeights weights) {
  const float by_trust[] = {0, weights.preconcealed, weights.concealed, 1};
  SideWeights result;
  for (const Side side : kSides) {
    result[side] = by_trust[static_cast<int>(progress.trust(beside(hole, side)))];
  }
  return result;
}

SideWeights best_sides(const Progress& progress, Place hole) {
  const SideWeights received = weigh_by_trust(progress, hole, {0, 0});
  return received != SideWeights{} ? received : weigh_by_trust(progress, hole, {1, 0});
}

Border::Border(const Damage& damage, Place hole, const SideWeights& weights)
    : previous_(*damage.previous), x_(16 * hole.x), y_(16 * hole.y), weights_(weights) {
  const float total = std::accumulate(weights.begin(), weights.end(), 0.f);
  const Plane& luma = damage.frame->y();
  for (const Side side : kSides) {
    if (weights_[side] == 0) continue;
    weights_[side] /= total;
    const uint8_t* samples = luma.at(x_ + band_x(side), y_ + band_y(side));
    (side <= kBottom ? pack<16> : pack<kDepth>)(bands_[side].data(), samples, luma.stride);
  }
}

Match Border::outer_match(MotionVector mv) const {
  Match match{mv, 0, {}};
  for (const Side side : kSides) {
    if (weights_[side] == 0) continue;
    alignas(16) Band moved;
    const int width = side <= kBottom ? 16 : kDepth;
    displaced_luma(kernels_, moved.data(), previous_, x_ + band_x(side), y_ + band_y(side), width,
                   16 * kDepth / width, mv);
    const uint8_t* band = bands_[side].data();
    for (int half = 0; half < 2; ++half) {
      int sum = 0;
      if (side <= kBottom) {
        for (int start = 8 * half; start < 16 * kDepth; start += 16) {
          sum += difference<8>(band + start, &moved[start]);
        }
      } else {
        sum = difference<8 * kDepth>(band + half * 8 * kDepth, &moved[half * 8 * kDepth]);
      }
      match.halves[side][half] = static_cast<float>(sum) / (8 * kDepth);
      match.error += weights_[side] * match.halves[side][half] / 2;
    }
  }
  return match;
}

int Border::sample(Side side, int along, int outwards) const {
  const int across = side == kTop || side == kLeft ? kDepth - 1 - outwards : outwards;
  return bands_[side][side <= kBottom ? 16 * across + along : kDepth * along + across];
}

float Border::inner_error(MotionVector mv) const {
  uint8_t block[16 * 16];
  displaced_luma(kernels_, block, previous_, x_, y_, 16, 16, mv);
  float error = 0;
  for (const Side side : kSides) {
    if (weights_[side] == 0) continue;
    const uint8_t* edge = block + (side == kBottom ? 15 * 16 : side == kRight ? 15 : 0);
    int sum = 0;
    for (int i = 0; i < 16; ++i) {
      sum += std::abs(sample(side, i, 0) - edge[side <= kBottom ? i : 16 * i]);
    }
    error += weights_[side] * static_cast<float>(sum) / 16;
  }
  return error;
}

float Border::roughness() const {
  float total = 0;
  for (const Side side : kSides) {
    if (weights_[side] == 0) continue;
    int sum = 0;
    for (int i = 0; i < 16; ++i) sum += std::abs(sample(side, i, 0) - sample(side, i, kDepth - 1));
    total += weights_[side] * static_cast<float>(sum) / 16;
  }
  return total;
}

}  // namespace mendcast::conceal
