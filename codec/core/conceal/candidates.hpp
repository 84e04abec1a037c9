// The vectors that are worth trying for a hole.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "conceal/progress.hpp"

namespace mendcast::conceal {

// A small set, in the order of adding.
class Candidates {
 public:
  static constexpr int kCapacity = 32;

  // Whether the vector was new.
  bool add(MotionVector mv) {
    if (count_ == kCapacity || std::find(begin(), end(), mv) != end()) return false;
    vectors_[count_++] = mv;
    return true;
  }

  // The vectors of the eight 8x8 blocks that border the hole and have one.
  void add_neighbours(const Damage& damage, const Progress& progress, Place hole);

  // The previous frame's vectors for the hole's four blocks and, if asked, the eight around them.
  void add_previous(const Damage& damage, Place hole, bool with_border);

  // The first of those with the least error. The set must not be empty.
  template <class Error>
  MotionVector best(Error error) const {
    std::array<float, kCapacity> errors;
    std::transform(begin(), end(), errors.begin(), error);
    return vectors_[std::min_element(errors.begin(), errors.begin() + count_) - errors.begin()];
  }

  const MotionVector* begin() const { return vectors_.data(); }
  const MotionVector* end() const { return vectors_.data() + count_; }

 private:
  std::array<MotionVector, kCapacity> vectors_;
  int count_ = 0;
};

// Of each component; zero for no vectors. Takes at most Candidates::kCapacity.
MotionVector median(std::span<const MotionVector> vectors);

// The two 8x8 blocks of the macroblock at `neighbour` that face a hole, for which it is on `side`.
std::array<int, 2> facing_blocks(const Damage& damage, Place neighbour, Side side);

// A vector found without matching: the median of the nearest received ones on each side and the
// previous frame's at the hole.
MotionVector first_guess(const Damage& damage, const Progress& progress, Place hole);

}  // namespace mendcast::conceal
