#include "conceal/rim.hpp"

#include <algorithm>
#include <cmath>

namespace mendcast::conceal {

Direction direction(int index) {
  // cos(i * pi / 16), spelled out so that every maths library gives the same pictures.
  constexpr float kCosines[] = {1,         .9807853f, .9238795f, .8314696f, .7071068f,
                                .5555702f, .3826834f, .1950903f, 0};
  if (index <= 8) return {kCosines[index], kCosines[8 - index]};
  return {-kCosines[16 - index], kCosines[index - 8]};
}

template <int Size>
Rim<Size>::Rim(const Plane& plane, const Progress& progress, Place hole) {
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
    line.value[i] = line.start[(i - kReach) * line.along];
  }
}

template <int Size>
void Rim<Size>::detect_edges() {
  const int kBand = 3.f, kWindow = 3.f;
  for (Line& line : lines_) {
    if (line.gap < 0) continue;
    Samples sums[3] = {};
    for (int depth = 0; depth < kBand; ++depth) {
      const uint8_t* near = line.start + depth * line.outwards;
      for (int i = line.first; i + 1 < line.end; ++i) {
        const uint8_t* p = near + (i - kReach) * line.along;
        const int rising = p[line.along + line.outwards] - p[0];
        const int falling = p[line.along] - p[line.outwards];
        const auto along = static_cast<float>(rising + falling);
        const auto outwards = static_cast<float>(rising - falling);
        sums[0][i] += along * along;
        sums[1][i] += outwards * outwards;
        sums[2][i] += along * outwards;
      }
    }
    Samples* smoothed[] = {&line.along_squared, &line.outwards_squared, &line.product};
    for (int kind = 0; kind < 3; ++kind) {
      Samples& result = *smoothed[kind];
      result.fill(0);
      for (int shift = -kWindow; shift < kWindow; ++shift) {
        for (int i = std::max(0, -shift); i < kLength - std::max(0, shift); ++i)
          result[i] += sums[kind][i + shift];
      }
      for (int i = 0; i < kLength; ++i) result[i] *= line.known[i] / (8 * kBand * kWindow);
    }
  }
}

template <int Size>
float Rim<Size>::steepest() const {
  float most = 0;
  for (const Line& line : lines_) {
    for (int i = kReach; line.gap >= 0 && i < kReach + Size; ++i) {
      most = std::max(most, line.along_squared[i] + line.outwards_squared[i]);
    }
  }
  return most;
}

template <int Size>
template <bool WithMisfit>
void Rim<Size>::add_side(Side side, Direction along, Ends<Size>& ends) const {
  const Line& line = lines_[side];
  const bool horizontal = side <= kBottom, before = side == kTop || side == kLeft;
  const float sideways = horizontal ? along.x : along.y;
  const float outwards = (horizontal ? along.y : along.x) * (before ? -1 : 1);
  if (line.gap < 0 || outwards == 0) return;
  Samples misfit;
  for (int i = 0; WithMisfit && i < kLength; ++i) {
    misfit[i] = sideways * sideways * line.along_squared[i] +
                outwards * outwards * line.outwards_squared[i] +
                2 * sideways * outwards * line.product[i];
  }
  for (int depth = 0; depth < Size; ++depth) {
    const auto distance = static_cast<float>(line.gap + depth + 1);
    const float position = kReach + distance * sideways / outwards;
    if (position < 0 || position >= kLength - Size) break;
    const int whole = static_cast<int>(position);
    const float weight = std::abs(outwards) / distance;
    const float second = weight * (position - static_cast<float>(whole)), first = weight - second;
    const int row = before ? depth : Size - 1 - depth;
    const auto add = [&](int step, int offset) {
#pragma GCC unroll 1
      for (int i = 0; i < Size; ++i) {
        const int at = offset + i * step, j = whole + i;
        const float a = first * line.value[j], b = second * line.value[j + 1];
        ends.weight[at] += first * line.known[j] + second * line.known[j + 1];
        ends.value[at] += a + b;
        if constexpr (WithMisfit) {
          ends.square[at] += a * line.value[j] + b * line.value[j + 1];
          ends.misfit[at] += first * misfit[j] + second * misfit[j + 1];
        }
      }
    };
    horizontal ? add(1, row * Size) : add(Size, row);
  }
}

template <int Size>
void Rim<Size>::add_ends(Direction along, Ends<Size>& ends) const {
  for (const Side side : kSides) add_side<false>(side, along, ends);
}

template <int Size>
void Rim<Size>::add_ends_with_misfit(Direction along, Ends<Size>& ends) const {
  for (const Side side : kSides) add_side<true>(side, along, ends);
}

template <int Size>
typename Ends<Size>::Block Rim<Size>::bilinear() const {
  Ends<Size> ends;
  add_ends({1, 0}, ends);
  add_ends({0, 1}, ends);
  for (int i = 0; i < Size * Size; ++i) ends.value[i] /= ends.weight[i];
  return ends.value;
}

template class Rim<16>;
template class Rim<8>;

}  // namespace mendcast::conceal
