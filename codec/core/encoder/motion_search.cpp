#include "encoder/motion_search.hpp"

namespace mendcast::encoder {
namespace {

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
  parts.motion[first] = parts.motion[first + across] = mv;
  parts.motion[first + down] = parts.motion[first + across + down] = mv;
  // Only later partitions predict from this one.
  if (partition + 1 < partition_count(shape)) {
    site_.motion.set(first % 2 * 2, first & 2, 2, 2, 0, mv);
    site_.motion.set((first + across + down) % 2 * 2, (first + across + down) & 2, 2, 2, 0, mv);
  }
  parts.differences[partition] = motion_vector(mv.x - predicted.x, mv.y - predicted.y);
}

void MotionSearch::search(Partitioning& parts, int partition,
                          std::span<const MotionVector> starts) {
  const Shape shape = shape_of(parts.type);
  const int quadrant = quadrant_of(shape, partition);
  const MotionVector predicted = predict(shape, quadrant);
  const Match match = search_block(site_, reference_, range_, shape, quadrant, predicted, starts);
  place(parts, partition, motion_vector(match.x(), match.y()), predicted);
  parts.estimate += match.cost();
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
