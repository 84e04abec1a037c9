// Interpolation in one direction or two: BI and DI.
#include "conceal/spatial.hpp"

#include "conceal/edge_census.hpp"
#include "conceal/methods.hpp"
#include "conceal/rim.hpp"

namespace mendcast::conceal {
namespace {

template <int Size>
void fill_along(const Plane& plane, const Progress& progress, Place hole, Direction along) {
  const Rim<Size> rim(plane, progress, hole);
  const Ends<Size> ends = rim.ends(along);
  auto block = rim.bilinear();  // for samples whose line meets nothing known
  for (int i = 0; i < Size * Size; ++i) {
    if (ends.weight[i] > 0) block[i] = ends.value[i] / ends.weight[i];
  }
  store_block<Size>(plane, hole, block);
}

}  // namespace

void interpolate_bilinearly(Damage& damage, const Progress& progress, Place hole) {
  const Frame& frame = *damage.frame;
  store_block<16>(frame.y(), hole, Rim<16>(frame.y(), progress, hole).bilinear());
  for (const Plane& plane : {frame.u(), frame.v()}) {
    store_block<8>(plane, hole, Rim<8>(plane, progress, hole).bilinear());
  }
}

void interpolate_in_direction(Damage& damage, const Progress& progress, Place hole, int index) {
  const Frame& frame = *damage.frame;
  fill_along<16>(frame.y(), progress, hole, direction(index));
  for (const Plane& plane : {frame.u(), frame.v()}) {
    fill_along<8>(plane, progress, hole, direction(index));
  }
}

void conceal_bilinear(Damage& damage) {
  conceal_spatially(damage, [&](const Progress& progress, Place hole) {
    interpolate_bilinearly(damage, progress, hole);
  });
}

void conceal_directional(Damage& damage) {
  conceal_spatially(damage, [&](const Progress& progress, Place hole) {
    const EdgeCensus edges(damage, progress, hole);
    if (edges.strength() == 0) return interpolate_bilinearly(damage, progress, hole);
    interpolate_in_direction(damage, progress, hole, edges.dominant());
  });
}

}  // namespace mendcast::conceal
