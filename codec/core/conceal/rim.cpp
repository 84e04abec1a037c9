#include "conceal/rim.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace mendcast::conceal {
namespace {

// A steeper slope is an edge, which does not go on rising.
constexpr float kSteepestRamp = 10;

using Floats [[gnu::vector_size(16)]] = float;

Floats four_at(const float* values) {
  Floats four;
  std::memcpy(&four, values, sizeof four);
  return four;
}

// sums[i * step] += first * values[i] + second * values[i + 1]
template <int Count>
void add_between(float* sums, int step, const float* values, float first, float second) {
  for (int i = 0; i < Count; i += 4) {
    Floats terms = first * four_at(values + i) + second * four_at(values + i + 1);
    if (step == 1) {
      terms += four_at(sums + i);
      std::memcpy(sums + i, &terms, sizeof terms);
    } else {
      for (int lane = 0; lane < 4; ++lane) sums[(i + lane) * step] += terms[lane];
    }
  }
}

}  // namespace

Direction direction(int index) {
  // cos(i * pi / 16), with an exact zero for the two axes.
  constexpr float kCosines[] = {1,         .9807853f, .9238795f, .8314696f, .7071068f,
                                .5555702f, .3826834f, .1950903f, 0};
  if (index <= 8) return {kCosines[index], kCosines[8 - index]};
  return {-kCosines[16 - index], kCosines[index - 8]};
}

template <int Size>
Rim<Size>::Rim(const Plane& plane, const Progress& progress, Place hole, float lead) : lead_(lead) {
  const bool any_received = std::ranges::any_of(
      kSides, [&](Side side) { return progress.steps_to_received(hole, side); });
  for (const Side side : kSides) {
    if (const int steps = progress.steps_to_received(hole, side)) {
      read_line(plane, progress, hole, side, steps, Trust::kReceived);
    } else if (!any_received && progress.trust(beside(hole, side)) >= Trust::kConcealed) {
      read_line(plane, progress, hole, side, 1, Trust::kConcealed);
    }
  }
}

template <int Size>
void Rim<Size>::read_line(const Plane& plane, const Progress& progress, Place hole, Side side,
                          int steps, Trust least) {
  Line& line = lines_[side];
  const Place owner = beside(hole, side, steps);
  const bool horizontal = side <= kBottom, before = side == kTop || side == kLeft;
  line.gap = (steps - 1) * Size;
  line.along = horizontal ? 1 : plane.stride;
  line.outwards = (horizontal ? plane.stride : 1) * (before ? -1 : 1);
  line.start = plane.at(Size * owner.x, Size * owner.y) - (before ? Size - 1 : 0) * line.outwards;
  // The line runs on through known macroblocks for as long as it still borders the lost area.
  const auto extent = [&](Side way) {
    int count = 0;
    while (count < kReach / Size && progress.trust(beside(owner, way, count + 1)) >= least &&
           progress.trust(beside(hole, way, count + 1)) != Trust::kReceived) {
      ++count;
    }
    return count * Size;
  };
  line.first = kReach - extent(horizontal ? kLeft : kTop);
  line.end = kReach + Size + extent(horizontal ? kRight : kBottom);
  line.known.fill(0);
  line.value.fill(0);
  for (int i = line.first; i < line.end; ++i) {
    line.known[i] = 1;
    const uint8_t* sample = line.start + (i - kReach) * line.along;
    line.value[i] = sample[0];
    line.behind[i] = sample[line.outwards];
  }
}

template <int Size>
Gradients Rim<Size>::gradients() const {
  constexpr int kBand = 2, kMargin = 4;  // samples behind the line, and beside the hole
  Gradients sums;
  float total = 0;
  for (const Side side : kSides) {
    const Line& line = lines_[side];
    if (line.gap < 0) continue;
    const int first = std::max(line.first, kReach - kMargin);
    const int last = std::min(line.end, kReach + Size + kMargin) - 1;
    int along_squared = 0, outwards_squared = 0, product = 0;
    for (int depth = 0; depth < kBand; ++depth) {
      const uint8_t* p = line.start + depth * line.outwards + (first - kReach) * line.along;
      for (int i = first; i < last; ++i, p += line.along) {
        const int rising = p[line.along + line.outwards] - p[0];
        const int falling = p[line.along] - p[line.outwards];
        along_squared += (rising + falling) * (rising + falling);
        outwards_squared += (rising - falling) * (rising - falling);
        product += (rising + falling) * (rising - falling);
      }
    }
    const float weight = 1.f / static_cast<float>(Size + line.gap);
    (side <= kBottom ? sums.xx : sums.yy) += weight * static_cast<float>(along_squared);
    (side <= kBottom ? sums.yy : sums.xx) += weight * static_cast<float>(outwards_squared);
    sums.xy += weight * static_cast<float>(line.outwards < 0 ? -product : product);
    total += weight * static_cast<float>(4 * kBand * (last - first));
  }
  return {sums.xx / total, sums.xy / total, sums.yy / total};
}

// `slant` is how far a line moves along the rim for each sample outwards.
template <int Size>
typename Rim<Size>::Samples Rim<Size>::carried_on(const Line& line, float slant) const {
  const int shift = static_cast<int>(std::floor(slant));
  const float fraction = slant - static_cast<float>(shift);
  const int end = line.end - std::max(shift + 1, 0);
  Samples values = line.value;
  for (int i = line.first - std::min(shift, 0); i < end; ++i) {
    const float behind =
        (1 - fraction) * line.behind[i + shift] + fraction * line.behind[i + shift + 1];
    const float slope = line.value[i] - behind;
    values[i] += lead_ * std::min(std::max(slope, -kSteepestRamp), kSteepestRamp);
  }
  return values;
}

template <int Size>
void Rim<Size>::add_side(Side side, Direction along, Ends<Size>& ends) const {
  const Line& line = lines_[side];
  const bool horizontal = side <= kBottom, before = side == kTop || side == kLeft;
  const float sideways = horizontal ? along.x : along.y;
  const float outwards = (horizontal ? along.y : along.x) * (before ? -1 : 1);
  if (line.gap < 0 || outwards == 0) return;
  const float slant = sideways / outwards;
  const Samples values = lead_ ? carried_on(line, slant) : line.value;
  for (int depth = 0; depth < Size; ++depth) {
    const auto distance = static_cast<float>(line.gap + depth + 1);
    const float position = kReach + distance * slant;
    if (position < 0 || position >= kLength - Size) break;
    const int whole = static_cast<int>(position);
    const float weight = std::abs(outwards) / distance;
    const float second = weight * (position - static_cast<float>(whole)), first = weight - second;
    const int row = before ? depth : Size - 1 - depth;
    const int offset = horizontal ? row * Size : row, step = horizontal ? 1 : Size;
    add_between<Size>(&ends.weight[offset], step, &line.known[whole], first, second);
    add_between<Size>(&ends.value[offset], step, &values[whole], first, second);
  }
}

template <int Size>
Ends<Size> Rim<Size>::ends(Direction along) const {
  Ends<Size> sums;
  for (const Side side : kSides) add_side(side, along, sums);
  return sums;
}

template <int Size>
typename Ends<Size>::Block Rim<Size>::bilinear() const {
  Ends<Size> sums;
  for (const Side side : kSides) add_side(side, direction(side <= kBottom ? 8 : 0), sums);
  for (int i = 0; i < Size * Size; ++i) sums.value[i] /= sums.weight[i];
  return sums.value;
}

template class Rim<16>;
template class Rim<8>;

}  // namespace mendcast::conceal
