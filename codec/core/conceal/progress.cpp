#include "conceal/progress.hpp"

namespace mendcast::conceal {

Progress::Progress(const Damage& damage) : damage_(damage), steps_(damage.lost.size()) {
  trust_.reserve(damage.lost.size());
  for (const uint8_t lost : damage.lost) trust_.push_back(lost ? Trust::kNone : Trust::kReceived);
  count_steps();
  order_holes();
}

void Progress::count_steps() {
  const auto count = [&](Place at, Side side) {
    const Place next = beside(at, side);
    if (trust(at) == Trust::kReceived || !damage_.contains(next)) return;
    const int further = steps_to_received(next, side);
    if (further || trust(next) == Trust::kReceived) {
      steps_[damage_.address(at)][side] = static_cast<int16_t>(further + 1);
    }
  };
  for (int y = 0; y < damage_.rows; ++y) {
    for (int x = 0; x < damage_.columns; ++x) {
      const Place opposite{damage_.columns - 1 - x, damage_.rows - 1 - y};
      count({x, y}, kTop);
      count({x, y}, kLeft);
      count(opposite, kBottom);
      count(opposite, kRight);
    }
  }
}

void Progress::order_holes() {
  std::vector<uint8_t> waiting = damage_.lost;
  const auto enqueue = [&](Place at) {
    if (!damage_.contains(at) || !waiting[damage_.address(at)]) return;
    waiting[damage_.address(at)] = 0;
    holes_.push_back(at);
  };
  for (int y = 0; y < damage_.rows; ++y) {
    for (int x = 0; x < damage_.columns; ++x) {
      for (const int steps : steps_[damage_.address({x, y})]) {
        if (steps == 1) enqueue({x, y});
      }
    }
  }
  for (size_t next = 0; next < holes_.size(); ++next) {
    for (const Side side : kSides) enqueue(beside(holes_[next], side));
  }
}

}  // namespace mendcast::conceal
