// How far the concealment of a frame has come, and which hole is next.
#pragma once

#include <array>
#include <vector>

#include "conceal/damage.hpp"

namespace mendcast::conceal {

enum Side { kTop, kBottom, kLeft, kRight };
inline constexpr std::array kSides = {kTop, kBottom, kLeft, kRight};

constexpr Place beside(Place at, Side side, int steps = 1) {
  const int offset = side == kTop || side == kLeft ? -steps : steps;
  return side <= kBottom ? Place{at.x, at.y + offset} : Place{at.x + offset, at.y};
}

// What a macroblock's samples are worth, from nothing up.
enum class Trust : uint8_t { kNone, kPreconcealed, kConcealed, kReceived };

class Progress {
 public:
  explicit Progress(const Damage& damage);

  // From the rim of each lost area inwards, so that every hole has a neighbour that was received
  // or comes earlier. Empty when the whole frame is lost.
  const std::vector<Place>& holes() const { return holes_; }

  // kNone outside the picture.
  Trust trust(Place at) const {
    return damage_.contains(at) ? trust_[damage_.address(at)] : Trust::kNone;
  }
  void mark(Place at, Trust trust) { trust_[damage_.address(at)] = trust; }

  // How many macroblocks away the nearest received one is on that side; 0 if there is none.
  int steps_to_received(Place at, Side side) const { return steps_[damage_.address(at)][side]; }

 private:
  void count_steps();
  void order_holes();

  const Damage& damage_;
  std::vector<Trust> trust_;
  std::vector<std::array<int16_t, 4>> steps_;
  std::vector<Place> holes_;
};

}  // namespace mendcast::conceal
