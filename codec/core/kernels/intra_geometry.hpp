// What the scalar and vector intra kernels share. Its linkage is internal for the sake of AVX2.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mendcast {
namespace {

// A sample is (start + across * x + down * y) >> 5, clipped.
struct IntraPlane {
  int start, across, down;
};

template <int Size>
IntraPlane fit_plane(const uint8_t* samples, ptrdiff_t stride) {
  constexpr int kCentre = Size / 2 - 1;
  constexpr int kGain = Size == 16 ? 5 : 34;
  const uint8_t* top = samples - stride;
  const uint8_t* left = samples - 1;
  int across = 0, down = 0;
  for (int i = 1; i <= Size / 2; ++i) {
    across += i * (top[kCentre + i] - top[kCentre - i]);
    down += i * (left[(kCentre + i) * stride] - left[(kCentre - i) * stride]);
  }
  across = (kGain * across + 32) >> 6;
  down = (kGain * down + 32) >> 6;
  const int middle = 16 * (top[Size - 1] + left[(Size - 1) * stride] + 1);
  return {middle - kCentre * (across + down), across, down};
}

// Where a diagonal 4x4 mode takes a sample from. Places run up the left edge (-4 to -1), through
// the corner (0) and along the top (1 to 8); both ends repeat.
struct DiagonalSource {
  int place;
  bool between;  // the mean of `place` and the next, and not three taps around it
};

constexpr DiagonalSource diagonal_source(int mode, int x, int y) {
  enum { kDownLeft = 3, kDownRight, kVerticalRight, kHorizontalDown, kVerticalLeft };
  switch (mode) {
    case kDownLeft:
      return {x + y + 2, false};
    case kDownRight:
      return {x - y, false};
    case kVerticalRight:
      if (2 * x - y < -1) return {1 - y, false};
      return {x - y / 2, y % 2 == 0};
    case kHorizontalDown:
      if (2 * y - x < -1) return {x - 1, false};
      return {x / 2 - y - 1 + x % 2, x % 2 == 0};
    case kVerticalLeft:
      return {x + y / 2 + 1 + y % 2, y % 2 == 0};
    default:
      return {-2 - y - x / 2, x % 2 == 0};
  }
}

}  // namespace
}  // namespace mendcast
