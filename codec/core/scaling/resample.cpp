// Only columns are filtered, and rows as the columns of the transposed plane. The loops then run
// along rows with one weight at a time, which compilers vectorise by themselves.
#include "scaling/resample.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>
#include <numeric>
#include <vector>

namespace mendcast {
namespace {

constexpr int kLobes = 4;
constexpr int kWeightBits = 14;
constexpr int kSumBits = kWeightBits + 8 - 16;
constexpr int kTapsAtOnce = 8;
constexpr int kTile = 16;

double lanczos(double x) {
  if (x == 0) return 1;
  if (std::abs(x) >= kLobes) return 0;
  const double angle = std::numbers::pi * x;
  return kLobes * std::sin(angle) * std::sin(angle / kLobes) / (angle * angle);
}

// The weights that make `to` samples from `from`. They repeat with a period.
class Taps {
 public:
  Taps(int from, int to)
      : period_(to / std::gcd(from, to)), advance_(from / std::gcd(from, to)), firsts_(period_) {
    const double step = static_cast<double>(from) / to, stretch = std::max(step, 1.0);
    count_ = static_cast<int>(std::ceil(2 * kLobes * stretch / kTapsAtOnce)) * kTapsAtOnce;
    weights_.resize(static_cast<size_t>(period_) * count_);
    std::vector<double> exact(count_);
    for (int phase = 0; phase < period_; ++phase) {
      const double centre = (phase + 0.5) * step - 0.5;
      firsts_[phase] = static_cast<int>(std::floor(centre)) + 1 - count_ / 2;
      for (int i = 0; i < count_; ++i) exact[i] = lanczos((firsts_[phase] + i - centre) / stretch);
      round_weights(exact, &weights_[static_cast<size_t>(phase) * count_]);
    }
  }

  int count() const { return count_; }
  int first(int at) const { return firsts_[at % period_] + at / period_ * advance_; }
  const int16_t* weights(int at) const {
    return &weights_[static_cast<size_t>(at % period_) * count_];
  }

 private:
  // They add up to exactly one, so that a flat area stays as it is.
  void round_weights(const std::vector<double>& exact, int16_t* rounded) const {
    const double scale = (1 << kWeightBits) / std::accumulate(exact.begin(), exact.end(), 0.0);
    for (int i = 0; i < count_; ++i)
      rounded[i] = static_cast<int16_t>(std::lround(exact[i] * scale));
    rounded[count_ / 2] += (1 << kWeightBits) - std::accumulate(rounded, rounded + count_, 0);
  }

  int period_, advance_, count_;
  std::vector<int> firsts_;
  std::vector<int16_t> weights_;
};

// Of the sample less 127.5, rounded down to kSumBits of fraction. The half rounds the sum.
int16_t weighted(uint8_t sample, int16_t weight) {
  return static_cast<int16_t>(static_cast<int16_t>((sample ^ 128) << 8 | 128) * weight >> 16);
}

void add_rows(int16_t* __restrict sums, const Plane& from, int first, const int16_t* weights) {
  const uint8_t* rows[kTapsAtOnce];
  for (int i = 0; i < kTapsAtOnce; ++i) {
    rows[i] = from.at(0, std::clamp(first + i, 0, from.height - 1));
  }
  for (int x = 0, width = from.width; x < width; ++x) {
    int16_t sum = sums[x];
    for (int i = 0; i < kTapsAtOnce; ++i) sum += weighted(rows[i][x], weights[i]);
    sums[x] = sum;
  }
}

void store_row(uint8_t* __restrict row, const int16_t* sums, int width) {
  for (int x = 0; x < width; ++x) {
    row[x] = static_cast<uint8_t>(std::clamp<int16_t>(sums[x] >> kSumBits, 0, 255));
  }
}

void resample_columns(const Plane& from, const Plane& to) {
  const Taps taps(from.height, to.height);
  std::vector<int16_t> sums(to.width);
  for (int y = 0; y < to.height; ++y) {
    const int16_t* weights = taps.weights(y);
    const auto rounded_down = taps.count() - std::count(weights, weights + taps.count(), 0);
    std::ranges::fill(sums, static_cast<int16_t>((128 << kSumBits) + rounded_down / 2));
    for (int i = 0; i < taps.count(); i += kTapsAtOnce) {
      add_rows(sums.data(), from, taps.first(y) + i, weights + i);
    }
    store_row(to.at(0, y), sums.data(), to.width);
  }
}

// Four of these shuffles transpose a tile.
void interleave_halves(const uint8_t* __restrict from, uint8_t* __restrict to) {
  constexpr int kHalf = kTile * kTile / 2;
  for (int i = 0; i < kHalf; ++i) to[2 * i] = from[i], to[2 * i + 1] = from[kHalf + i];
}

void copy_tile(const uint8_t* from, ptrdiff_t from_stride, uint8_t* to, ptrdiff_t to_stride,
               int width, int height) {
  for (int y = 0; y < height; ++y, from += from_stride, to += to_stride) {
    width == kTile ? std::memcpy(to, from, kTile) : std::memcpy(to, from, width);
  }
}

void transpose(const Plane& from, const Plane& to) {
  uint8_t tile[kTile * kTile] = {}, other[kTile * kTile];
  for (int y = 0; y < from.height; y += kTile) {
    for (int x = 0; x < from.width; x += kTile) {
      const int width = std::min(kTile, from.width - x), height = std::min(kTile, from.height - y);
      copy_tile(from.at(x, y), from.stride, tile, kTile, width, height);
      for (int twice = 0; twice < 2; ++twice) {
        interleave_halves(tile, other);
        interleave_halves(other, tile);
      }
      copy_tile(tile, kTile, to.at(y, x), to.stride, height, width);
    }
  }
}

void resample_rows(const Plane& from, const Plane& to) {
  const PlaneBuffer before(from.height, from.width, 0), after(to.height, to.width, 0);
  transpose(from, before.plane());
  resample_columns(before.plane(), after.plane());
  transpose(after.plane(), to);
}

}  // namespace

// Rows cost more than columns, so they are filtered while there are fewer of them.
void resample(const Plane& from, const Plane& to) {
  if (to.height < from.height) {
    const PlaneBuffer between(from.width, to.height, 0);
    resample_columns(from, between.plane());
    resample_rows(between.plane(), to);
  } else {
    const PlaneBuffer between(to.width, from.height, 0);
    resample_rows(from, between.plane());
    resample_columns(between.plane(), to);
  }
}

}  // namespace mendcast
