#include "encoder/block_search.hpp"

namespace mendcast::encoder {
namespace {

constexpr int kPoorMatchBits = 400;
constexpr int kLargestDifference = 4096;

constexpr auto kDifferenceBits = [] {
  std::array<uint8_t, 2 * kLargestDifference> bits{};
  for (int i = 0; i < 2 * kLargestDifference; ++i) {
    bits[i] = static_cast<uint8_t>(signed_bits(i - kLargestDifference));
  }
  return bits;
}();

using Compare = EncoderKernels::Compare;

class BlockSearch {
 public:
  BlockSearch(const Site& site, Reference& reference, const MotionRange& range, Shape shape,
              int quadrant, MotionVector predicted)
      : site_(site),
        reference_(reference),
        range_(range),
        shape_(shape),
        x_(16 * site.x + quadrant % 2 * 8),
        y_(16 * site.y + quadrant / 2 * 8),
        lambda_(site.satd_lambda),
        source_(site.source.at(x_ & 8, y_ & 8)),
        stride_(reference.luma().stride),
        x_bits_(&kDifferenceBits[kLargestDifference - predicted.x]),
        y_bits_(&kDifferenceBits[kLargestDifference - predicted.y]),
        sad_(site.measure.sad[shape]) {}

  Match best_start(MotionVector predicted, std::span<const MotionVector> starts) {
    MotionVector distinct[9] = {predicted};
    int count = 1;
    for (size_t i = 0; i < starts.size(); ++i) {
      bool seen = starts[i] == predicted;
      for (size_t earlier = 0; earlier < i; ++earlier) seen |= starts[earlier] == starts[i];
      distinct[count] = starts[i];
      count += !seen;
    }
    Match best;
    for (int i = 0; i < count; ++i) {
      best.keep_better(measure(sad_, std::clamp<int>(distinct[i].x, range_.left, range_.right),
                               std::clamp<int>(distinct[i].y, range_.up, range_.down)));
    }
    return best;
  }

  // Ends within half a sample of the best place.
  Match walk(Match start) {
    const int x = (start.x() + 2) & ~3, y = (start.y() + 2) & ~3;
    const bool good_enough = shape_ != k16x16 && start.cost() * partition_count(shape_) <
                                                     lambda_ * site_.effort.walk_bits;
    if (good_enough || !range_.holds(x, y)) return start;
    Match best = x == start.x() && y == start.y() ? start : measure(sad_, x, y);
    // A poor match may be a local minimum, so it gets long strides first.
    if (shape_ == k16x16 && start.cost() > lambda_ * kPoorMatchBits) {
      descend(best, 4, 4);
      descend(best, 2, 4);
    }
    descend(best, 1, 16);
    if (best.cost() >= start.cost()) return start;
    return step(sad_, best, 2);
  }

  Match refine(Match start) {
    const Compare satd = site_.measure.satd[shape_];
    Match best = measure(satd, start.x(), start.y());
    int came_x = 0, came_y = 0;
    for (int round = 0; round < site_.effort.subsample_rounds; ++round) {
      const Match centre = best;
      best = step(satd, centre, 1, came_x, came_y);
      if (best == centre) break;
      came_y = best.y() - centre.y();
      came_x = came_y ? 0 : best.x() - centre.x();
    }
    return best;
  }

 private:
  Match match(int x, int y, int difference) const {
    return {x, y, 16 * difference + lambda_ * (x_bits_[x] + y_bits_[y])};
  }

  Match measure(Compare compare, int x, int y) {
    const auto [a, b] = reference_.locate(4 * x_ + x, 4 * y_ + y);
    return match(x, y, compare(source_, a, b, stride_));
  }

  // Looks to both sides, then up and down from the better place; never back where it came from.
  [[gnu::always_inline]] Match step(Compare compare, Match best, int size, int came_x = 0,
                                    int came_y = 0) {
    const auto look = [&](int x, int y) {
      if (range_.holds(x, y)) [[likely]]
        best.keep_better(measure(compare, x, y));
    };
    const int first_x = best.x(), y = best.y();
    if (came_x <= 0) look(first_x - size, y);
    if (came_x >= 0) look(first_x + size, y);
    const int x = best.x();
    if (came_y <= 0) look(x, y - size);
    if (came_y >= 0) look(x, y + size);
    return best;
  }

  Match step_whole(Match best, int distance) {
    const int x = best.x(), y = best.y(), size = 4 * distance;
    if (!range_.holds(x, y, size)) [[unlikely]]
      return step(sad_, best, size);
    int sads[4];
    site_.measure.sad_around[shape_](
        sads, source_, reference_.luma().at(x_ + (x >> 2), y_ + (y >> 2)), stride_, distance);
    best.keep_better(match(x - size, y, sads[0]));
    best.keep_better(match(x + size, y, sads[1]));
    best.keep_better(match(x, y - size, sads[2]));
    best.keep_better(match(x, y + size, sads[3]));
    return best;
  }

  void descend(Match& best, int distance, int most_steps) {
    for (Match last; most_steps > 0 && best != last; --most_steps) {
      last = best;
      best = step_whole(best, distance);
    }
  }

  const Site& site_;
  Reference& reference_;
  const MotionRange range_;
  const Shape shape_;
  const int x_, y_;
  const int lambda_;
  const uint8_t* const source_;
  const ptrdiff_t stride_;
  const uint8_t* const x_bits_;  // by the vector's x
  const uint8_t* const y_bits_;
  const Compare sad_;
};

}  // namespace

[[gnu::flatten]] Match search_block(const Site& site, Reference& reference,
                                    const MotionRange& range, Shape shape, int quadrant,
                                    MotionVector predicted, std::span<const MotionVector> starts) {
  BlockSearch search(site, reference, range, shape, quadrant, predicted);
  return search.refine(search.walk(search.best_start(predicted, starts)));
}

}  // namespace mendcast::encoder
