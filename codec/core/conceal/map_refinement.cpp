// The prediction error of a concealed block as a Gaussian Markov random field. Its most probable
// value minimises the squared differences between neighbours plus `shrinkage` times its own square,
// with the errors that the same vectors make on the received samples around it held fixed.
#include <cmath>

#include "conceal/candidates.hpp"
#include "conceal/displaced.hpp"
#include "conceal/methods.hpp"
#include "kernels/sample.hpp"

namespace mendcast::conceal {
namespace {

constexpr int kMostSweeps = 100;
constexpr float kSettled = 0.05f;  // the largest change in a sweep, in sample levels
constexpr float kOverRelaxation = 1.4f;

template <int Size>
class ErrorField {
 public:
  // `predicted` is an edge-on block that starts half a side along, in the neighbour on `side`.
  void observe(const Plane& plane, Place hole, Side side, int half, const uint8_t* predicted) {
    constexpr int kHalf = Size / 2;
    const int outside = side == kTop || side == kLeft ? -1 : Size;
    const int inside = outside < 0 ? kHalf - 1 : 0;
    for (int i = 0; i < kHalf; ++i) {
      const int along = half * kHalf + i;
      const int x = side <= kBottom ? along : outside, y = side <= kBottom ? outside : along;
      const int guess = predicted[side <= kBottom ? inside * kHalf + i : i * kHalf + inside];
      at(x, y) = static_cast<float>(*plane.at(Size * hole.x + x, Size * hole.y + y) - guess);
    }
    observed_[side] = true;
  }

  void solve(float shrinkage) {
    for (int sweeps = 0; sweeps < kMostSweeps; ++sweeps) {
      mirror_open_sides();
      // Two statements, since compilers evaluate a call's arguments in different orders.
      const float first = sweep(1, shrinkage);
      if (std::max(first, sweep(0, shrinkage)) < kSettled) return;
    }
  }

  void add_to(const Plane& plane, Place hole) {
    for (int y = 0; y < Size; ++y) {
      uint8_t* line = plane.at(Size * hole.x, Size * hole.y + y);
      for (int x = 0; x < Size; ++x) {
        line[x] = clip_sample(static_cast<int>(line[x] + at(x, y) + 0.5f));
      }
    }
  }

 private:
  float& at(int x, int y) { return errors_[y + 1][x + 1]; }

  // A side with no received neighbour exerts no pull.
  void mirror_open_sides() {
    for (int i = 0; i < Size; ++i) {
      if (!observed_[kTop]) at(i, -1) = at(i, 0);
      if (!observed_[kBottom]) at(i, Size) = at(i, Size - 1);
      if (!observed_[kLeft]) at(-1, i) = at(0, i);
      if (!observed_[kRight]) at(Size, i) = at(Size - 1, i);
    }
  }

  // Updates the squares of one colour of a chessboard, and returns the largest change.
  float sweep(int colour, float shrinkage) {
    const float share = 1 / (4 + shrinkage);
    float largest = 0;
    for (int y = 0; y < Size; ++y) {
      for (int x = (y + colour) % 2; x < Size; x += 2) {
        const float around = at(x - 1, y) + at(x + 1, y) + at(x, y - 1) + at(x, y + 1);
        const float change = kOverRelaxation * (share * around - at(x, y));
        at(x, y) += change;
        largest = std::max(largest, std::abs(change));
      }
    }
    return largest;
  }

  float errors_[Size + 2][Size + 2] = {};
  bool observed_[4] = {};
};

void refine_hole(Damage& damage, const Progress& progress, Place hole, float shrinkage) {
  const Frame& frame = *damage.frame;
  ErrorField<16> luma;
  ErrorField<8> u, v;
  for (const Side side : kSides) {
    if (progress.trust(beside(hole, side)) != Trust::kReceived) continue;
    const auto blocks = facing_blocks(damage, hole, static_cast<Side>(side ^ 1));
    for (int half = 0; half < 2; ++half) {
      const int stride = 2 * damage.columns;
      const Place block = beside({blocks[half] % stride, blocks[half] / stride}, side);
      const MotionVector mv = damage.motion[blocks[half]];
      uint8_t y_samples[8 * 8], u_samples[4 * 4], v_samples[4 * 4];
      displaced_luma(kernels(), y_samples, *damage.previous, 8 * block.x, 8 * block.y, 8, 8, mv);
      displaced_chroma(kernels(), u_samples, v_samples, *damage.previous, 4 * block.x, 4 * block.y,
                       4, 4, mv);
      luma.observe(frame.y(), hole, side, half, y_samples);
      u.observe(frame.u(), hole, side, half, u_samples);
      v.observe(frame.v(), hole, side, half, v_samples);
    }
  }
  // A chroma sample is twice as wide, so the error fades over half as many.
  luma.solve(shrinkage), u.solve(4 * shrinkage), v.solve(4 * shrinkage);
  luma.add_to(frame.y(), hole), u.add_to(frame.u(), hole), v.add_to(frame.v(), hole);
}

}  // namespace

void refine_by_map(Damage& damage, float shrinkage) {
  if (!damage.previous) return;
  const Progress progress(damage);
  for (const Place hole : progress.holes()) {
    if (!damage.intra[damage.address(hole)]) refine_hole(damage, progress, hole, shrinkage);
  }
}

}  // namespace mendcast::conceal
