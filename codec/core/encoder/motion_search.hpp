// Finds vectors and partitions by SAD and SATD, starting from the vectors nearby.
#pragma once

#include <span>

#include "encoder/block_search.hpp"

namespace mendcast::encoder {

class MotionSearch {
 public:
  MotionSearch(Site& site, Reference& reference, const MotionRange& range)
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
  const MotionRange& range_;
};

}  // namespace mendcast::encoder
