#include "encoder/motion_search.hpp"

namespace mendcast::encoder {
namespace {

constexpr int kDirectionX[4] = {-1, 1, 0, 0};
constexpr int kDirectionY[4] = {0, 0, -1, 1};

// The bits of a vector's difference, by its size.
constexpr auto kDifferenceBits = [] {
  std::array<uint8_t, 8192> bits{};
  for (int size = 0; size < 8192; ++size) bits[size] = static_cast<uint8_t>(signed_bits(size));
  return bits;
}();

struct Match {
  MotionVector mv;
  int cost = INT32_MAX;

  void keep_better(Match other) {
    mv = other.cost < cost ? other.mv : mv;
    cost = std::min(cost, other.cost);
  }
};

class BlockSearch {
 public:
  BlockSearch(const Site& site, Reference& reference, MotionRange range, Shape shape, int quadrant,
              MotionVector predicted)
      : site_(site),
        reference_(reference),
        range_(range),
        shape_(shape),
        x_(16 * site.x + quadrant % 2 * 8),
        y_(16 * site.y + quadrant / 2 * 8),
        source_(site.source.at(x_ % 16, y_ % 16)),
        stride_(reference.luma().stride),
        predicted_(predicted) {}

  Match run(std::span<const MotionVector> starts) {
    Match best = best_start(starts);
    const Match whole = walk_whole_samples(best);
    if (whole.cost < best.cost || site_.effort.x[5]) {
      const MotionVector centre = whole.mv;
      Match half = whole;
      step_around(site_.measure.sad[shape_], half, centre, 2);
      best.keep_better(half);
    }
    return refine(best.mv);
  }

 private:
  int bits_cost(MotionVector mv) const {
    return site_.satd_lambda * (kDifferenceBits[std::abs(mv.x - predicted_.x)] +
                                kDifferenceBits[std::abs(mv.y - predicted_.y)]);
  }

  Match measure(EncoderKernels::Compare compare, MotionVector mv) {
    const auto [a, b] = reference_.locate(x_, y_, mv);
    return {mv, 16 * compare(source_, a, b, stride_) + bits_cost(mv)};
  }

  Match best_start(std::span<const MotionVector> starts) {
    MotionVector distinct[16] = {range_.nearest(predicted_)};
    int count = 1;
    for (const MotionVector start : starts) {
      const MotionVector mv = distinct[count] = range_.nearest(start);
      bool seen = false;
      for (int i = 0; i < count; ++i) seen |= distinct[i] == mv;
      count += !seen;
    }
    Match best;
    for (int i = 0; i < count; ++i)
      best.keep_better(measure(site_.measure.sad[shape_], distinct[i]));
    return best;
  }

  // Moves `best` to the best of the four whole-sample points `distance` from it, if one is better.
  bool step_whole(Match& best, int distance) {
    const MotionVector centre = best.mv;
    const int step = 4 * distance;
    if (!range_.holds(motion_vector(centre.x - step, centre.y - step)) ||
        !range_.holds(motion_vector(centre.x + step, centre.y + step))) {
      step_around(site_.measure.sad[shape_], best, centre, step);
      return !(best.mv == centre);
    }
    int sads[4];
    site_.measure.sad_around[shape_](sads, source_,
                                     reference_.luma().at(x_ + centre.x / 4, y_ + centre.y / 4),
                                     stride_, distance);
    for (int i = 0; i < 4; ++i) {
      const auto mv =
          motion_vector(centre.x + step * kDirectionX[i], centre.y + step * kDirectionY[i]);
      best.keep_better({mv, 16 * sads[i] + bits_cost(mv)});
    }
    return !(best.mv == centre);
  }

  Match walk_whole_samples(Match start) {
    const auto rounded = motion_vector((start.mv.x + 2) & ~3, (start.mv.y + 2) & ~3);
    if (!range_.holds(rounded)) return start;
    Match best = rounded == start.mv ? start : measure(site_.measure.sad[shape_], rounded);
    // A poor match may be a local minimum, so it gets long strides first.
    const int poor = site_.satd_lambda * site_.effort.x[6] / partition_count(shape_);
    if (start.cost > poor) {
      for (int distance = shape_ == k16x16 ? site_.effort.x[7] : site_.effort.x[8]; distance > 1;
           distance /= 2) {
        for (int i = 0; i < 4 && step_whole(best, distance); ++i) continue;
      }
    }
    for (int i = 0; i < 16 && step_whole(best, 1); ++i) continue;
    return best;
  }

  void try_point(EncoderKernels::Compare compare, Match& best, int x, int y) {
    const MotionVector mv = motion_vector(x, y);
    if (range_.holds(mv)) best.keep_better(measure(compare, mv));
  }

  void step_around(EncoderKernels::Compare compare, Match& best, MotionVector centre, int step) {
    try_point(compare, best, centre.x - step, centre.y);
    try_point(compare, best, centre.x + step, centre.y);
    const int x = best.mv.x;
    try_point(compare, best, x, centre.y - step);
    try_point(compare, best, x, centre.y + step);
  }

  Match refine(MotionVector start) {
    const EncoderKernels::Compare satd = site_.measure.satd[shape_];
    Match best = measure(satd, start);
    if (site_.effort.x[9] && !(start == predicted_))
      try_point(satd, best, predicted_.x, predicted_.y);
    for (int round = 0; round < site_.effort.subsample_rounds; ++round) {
      const MotionVector centre = best.mv;
      step_around(satd, best, centre, 1);
      if (best.mv == centre) break;
    }
    return best;
  }

  const Site& site_;
  Reference& reference_;
  const MotionRange range_;
  const Shape shape_;
  const int x_, y_;
  const uint8_t* const source_;
  const ptrdiff_t stride_;
  const MotionVector predicted_;
};

Partitioning empty_partitioning(const Site& site, MbType type) {
  constexpr int kTypeBits[] = {1, 3, 3, 9};
  return {type, {}, {}, site.satd_lambda * kTypeBits[shape_of(type)]};
}

}  // namespace

MotionVector MotionSearch::predict(Shape shape, int quadrant) const {
  return site_.motion.predict(quadrant % 2 * 2, quadrant & 2, shape_width(shape) / 4,
                              shape_height(shape) / 4, 0);
}

void MotionSearch::place(Partitioning& parts, int partition, MotionVector mv,
                         MotionVector predicted) {
  const Shape shape = shape_of(parts.type);
  const int first = quadrant_of(shape, partition);
  const int across = shape_width(shape) / 16, down = shape_height(shape) / 16 * 2;
  for (const int quadrant : {first, first + across, first + down, first + across + down}) {
    parts.motion[quadrant] = mv;
    if (shape != k16x16) site_.motion.set(quadrant % 2 * 2, quadrant & 2, 2, 2, 0, mv);
  }
  parts.differences[partition] = motion_vector(mv.x - predicted.x, mv.y - predicted.y);
}

void MotionSearch::search(Partitioning& parts, int partition,
                          std::span<const MotionVector> starts) {
  const Shape shape = shape_of(parts.type);
  const int quadrant = quadrant_of(shape, partition);
  const MotionVector predicted = predict(shape, quadrant);
  const Match match =
      BlockSearch(site_, reference_, range_, shape, quadrant, predicted).run(starts);
  place(parts, partition, match.mv, predicted);
  parts.estimate += match.cost;
}

void MotionSearch::update_differences(Partitioning& parts) {
  const Shape shape = shape_of(parts.type);
  for (int i = 0; i < partition_count(shape); ++i) {
    const int quadrant = quadrant_of(shape, i);
    place(parts, i, parts.motion[quadrant], predict(shape, quadrant));
  }
}

Partitioning MotionSearch::whole(std::span<const MotionVector> hints) {
  const MotionCache& near = site_.motion;
  std::array<MotionVector, 8> starts = {MotionVector{}, near.motion(luma_cell(-1, 0)),
                                        near.motion(luma_cell(0, -1)),
                                        near.motion(luma_cell(4, -1))};
  std::ranges::copy(hints, starts.begin() + 4);
  Partitioning parts = empty_partitioning(site_, MbType::kInter16x16);
  search(parts, 0, std::span(starts).first(4 + hints.size()));
  return parts;
}

Partitioning MotionSearch::quarters(const Partitioning& whole) {
  Partitioning parts = empty_partitioning(site_, MbType::kInter8x8);
  for (int i = 0; i < 4; ++i) {
    const int cell = luma_cell(i % 2 * 2, i & 2);
    search(parts, i,
           std::array{whole.motion[0], site_.motion.motion(cell - 1),
                      site_.motion.motion(cell - kCacheStride)});
  }
  return parts;
}

Partitioning MotionSearch::halves(MbType type, const Partitioning& whole,
                                  const Partitioning& quarters) {
  const Shape shape = shape_of(type);
  Partitioning parts = empty_partitioning(site_, type);
  for (int i = 0; i < 2; ++i) {
    const int first = quadrant_of(shape, i), second = first + (shape == k16x8 ? 1 : 2);
    search(parts, i, std::array{whole.motion[0], quarters.motion[first], quarters.motion[second]});
  }
  return parts;
}

}  // namespace mendcast::encoder
