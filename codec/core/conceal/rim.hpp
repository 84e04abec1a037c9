// The nearest known samples on each side of a hole, and interpolation between them along a line.
#pragma once

#include <array>

#include "conceal/progress.hpp"

namespace mendcast::conceal {

// A unit vector.
struct Direction {
  float x, y;
};

// Evenly spread over half a turn, from horizontal through down-right; 8 is vertical.
inline constexpr int kDirections = 16;
Direction direction(int index);

// Mean products of the gradient's components, in which strong edges count most.
struct Gradients {
  float xx = 0, xy = 0, yy = 0;

  float energy() const { return xx + yy; }
  // The mean squared slope along a direction: least along the edges.
  float slope(Direction d) const { return d.x * d.x * xx + 2 * d.x * d.y * xy + d.y * d.y * yy; }
};

// For each sample of a block, sums over the rim samples that a line through it meets. Each counts
// by the inverse of its distance.
template <int Size>
struct Ends {
  using Block = std::array<float, Size * Size>;
  Block weight{}, value{};
};

// Size is 16 for luma and 8 for chroma.
template <int Size>
class Rim {
 public:
  // Each line's slope behind the rim is carried on into the hole for `lead` samples.
  Rim(const Plane& plane, const Progress& progress, Place hole, float lead = 0);

  // Of the band behind the rim.
  Gradients gradients() const;

  Ends<Size> ends(Direction along) const;

  // Weighted by inverse distance, from the samples in the same row and column.
  typename Ends<Size>::Block bilinear() const;

 private:
  // Slanted lines meet the rim up to this far beside the hole.
  static constexpr int kReach = 2 * Size;
  static constexpr int kLength = Size + 2 * kReach;
  using Samples = std::array<float, kLength>;

  struct Line {
    int gap = -1;  // samples between it and the block; -1 when that side has nothing
    const uint8_t* start;
    ptrdiff_t along, outwards;
    int first, end;  // the part that can be used
    Samples known, value;
    Samples behind;  // one sample further out; set only in the part that can be used
  };

  void read_line(const Plane& plane, const Progress& progress, Place hole, Side side, int steps,
                 Trust least);
  Samples carried_on(const Line& line, float slant) const;
  void add_side(Side side, Direction along, Ends<Size>& ends) const;

  float lead_;
  std::array<Line, 4> lines_;
};

}  // namespace mendcast::conceal
