// Finds vectors and partitions by SAD and SATD, starting from the vectors nearby.
#pragma once

#include <span>

#include "encoder/candidate.hpp"
#include "encoder/reference.hpp"

namespace mendcast::encoder {

// The vectors that a macroblock may use, ends included.
struct MotionRange {
  MotionVector low, high;

  bool empty() const { return low.y > high.y; }
  bool holds(MotionVector mv) const {
    return (mv.x >= low.x) & (mv.x <= high.x) & (mv.y >= low.y) & (mv.y <= high.y);
  }
  MotionVector nearest(MotionVector mv) const {
    return {std::clamp(mv.x, low.x, high.x), std::clamp(mv.y, low.y, high.y)};
  }
};

class MotionSearch {
 public:
  MotionSearch(Site& site, Reference& reference, MotionRange range)
      : site_(site), reference_(reference), range_(range) {}

  // `hints` are where this area and those beside it went in the last frame.
  Partitioning whole(std::span<const MotionVector> hints);
  Partitioning quarters(const Partitioning& whole);
  Partitioning halves(MbType type, const Partitioning& whole, const Partitioning& quarters);

  // Works out the differences again after vectors were changed.
  void update_differences(Partitioning& parts);

 private:
  void search(Partitioning& parts, int partition, std::span<const MotionVector> starts);
  MotionVector predict(Shape shape, int quadrant) const;
  void place(Partitioning& parts, int partition, MotionVector mv, MotionVector predicted);

  Site& site_;
  Reference& reference_;
  MotionRange range_;
};

}  // namespace mendcast::encoder
