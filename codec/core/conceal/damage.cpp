#include "conceal/damage.hpp"

#include <algorithm>
#include <cstring>

#include "picture/inter_prediction.hpp"

namespace mendcast::conceal {
namespace {

void paint_grey(const Frame& frame, Place at) {
  for (int index = 0; index < 3; ++index) {
    const int size = index == 0 ? 16 : 8;
    for (int y = 0; y < size; ++y) {
      std::memset(frame.plane(index).at(size * at.x, size * at.y + y), 128, size);
    }
  }
}

void copy_by_recorded_motion(Damage& damage, Place at) {
  const auto vector = [&](int i) {
    return damage.motion[damage.block_address(2 * at.x + i % 2, 2 * at.y + i / 2)];
  };
  if (vector(0) == vector(1) && vector(0) == vector(2) && vector(0) == vector(3)) {
    return damage.copy_with_motion(at, vector(0));
  }
  for (int i = 0; i < 4; ++i) {
    predict_inter(kernels(), *damage.frame, *damage.previous, 16 * at.x + i % 2 * 8,
                  16 * at.y + i / 2 * 8, 8, 8, vector(i));
  }
}

}  // namespace

bool Damage::all_lost() const { return std::ranges::find(lost, 0) == lost.end(); }

void Damage::set_motion(Place at, MotionVector mv) {
  for (int i = 0; i < 4; ++i) motion[block_address(2 * at.x + i % 2, 2 * at.y + i / 2)] = mv;
}

void Damage::copy_with_motion(Place at, MotionVector mv) {
  predict_inter(kernels(), *frame, *previous, 16 * at.x, 16 * at.y, 16, 16, mv);
  set_motion(at, mv);
}

void Damage::fill_holes() {
  for (int y = 0; y < rows; ++y) {
    for (int x = 0; x < columns; ++x) {
      if (!lost[address({x, y})]) continue;
      previous ? copy_by_recorded_motion(*this, {x, y}) : paint_grey(*frame, {x, y});
    }
  }
}

}  // namespace mendcast::conceal
