// CASEC: smooth holes are interpolated, edges are continued, and texture is copied from nearby.
#include <cstdlib>
#include <cstring>
#include <optional>

#include "conceal/edge_census.hpp"
#include "conceal/methods.hpp"
#include "conceal/spatial.hpp"

namespace mendcast::conceal {
namespace {

constexpr int kSearchRange = 32;
constexpr int kBand = 2;
constexpr float kSmooth = 1000;   // the most EdgeCensus::strength of a smooth hole
constexpr float kOneEdge = 0.6f;  // the least EdgeCensus::agreement of an edge
constexpr float kWorstTwin = 6;   // in levels; a worse match does more harm than interpolation

struct Area {
  int x, y, width, height;
};

Area band_of(Side side) {
  if (side <= kBottom) return {0, side == kTop ? -kBand : 16, 16, kBand};
  return {side == kLeft ? -kBand : 16, 0, kBand, 16};
}

bool all_received(const Progress& progress, Area area) {
  for (int y = area.y >> 4; y <= (area.y + area.height - 1) >> 4; ++y) {
    for (int x = area.x >> 4; x <= (area.x + area.width - 1) >> 4; ++x) {
      if (progress.trust({x, y}) != Trust::kReceived) return false;
    }
  }
  return true;
}

// The mean absolute difference between the received bands around the hole and around `source`.
float surroundings_error(const Plane& luma, const Progress& progress, Place hole, Place source) {
  int sum = 0, count = 0;
  for (const Side side : kSides) {
    if (progress.trust(beside(hole, side)) != Trust::kReceived) continue;
    const Area band = band_of(side);
    for (int y = band.y; y < band.y + band.height; ++y) {
      const uint8_t* here = luma.at(16 * hole.x + band.x, 16 * hole.y + y);
      const uint8_t* there = luma.at(source.x + band.x, source.y + y);
      for (int x = 0; x < band.width; ++x) sum += std::abs(here[x] - there[x]);
    }
    count += 16 * kBand;
  }
  return count ? static_cast<float>(sum) / static_cast<float>(count) : 255;
}

// Best neighbourhood matching: the luma position of the received block with the most similar
// surroundings, if they are similar enough.
std::optional<Place> find_twin(const Plane& luma, const Progress& progress, Place hole) {
  std::optional<Place> best;
  float least = kWorstTwin;
  for (int dy = -kSearchRange; dy <= kSearchRange; ++dy) {
    for (int dx = -kSearchRange; dx <= kSearchRange; ++dx) {
      const Place source{16 * hole.x + dx, 16 * hole.y + dy};
      const int size = 16 + 2 * kBand;
      if (!all_received(progress, {source.x - kBand, source.y - kBand, size, size})) continue;
      const float error = surroundings_error(luma, progress, hole, source);
      if (error < least) least = error, best = source;
    }
  }
  return best;
}

void copy_block(const Frame& frame, Place hole, Place source) {
  for (int index = 0; index < 3; ++index) {
    const int shift = index != 0, size = 16 >> shift;
    const Plane& plane = frame.plane(index);
    for (int y = 0; y < size; ++y) {
      std::memcpy(plane.at(size * hole.x, size * hole.y + y),
                  plane.at(source.x >> shift, (source.y >> shift) + y), size);
    }
  }
}

}  // namespace

void conceal_by_content(Damage& damage) {
  conceal_spatially(damage, [&](const Progress& progress, Place hole) {
    const EdgeCensus edges(damage, progress, hole);
    if (edges.strength() > kSmooth) {
      if (edges.agreement() > kOneEdge) {
        return interpolate_in_direction(damage, progress, hole, edges.dominant());
      }
      if (const auto twin = find_twin(damage.frame->y(), progress, hole)) {
        return copy_block(*damage.frame, hole, *twin);
      }
    }
    interpolate_bilinearly(damage, progress, hole);
  });
}

}  // namespace mendcast::conceal
