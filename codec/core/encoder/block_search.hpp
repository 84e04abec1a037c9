// The search for one partition's vector: the best of some likely ones, then a walk in whole
// samples by SAD, then one in quarter samples by SATD.
#pragma once

#include <span>

#include "encoder/candidate.hpp"
#include "encoder/reference.hpp"

namespace mendcast::encoder {

// The vectors that a macroblock may use, ends included.
struct MotionRange {
  int left = 0, right = 0, up = 0, down = 0;

  bool empty() const { return up > down; }
  bool holds(int x, int y, int margin = 0) const {
    return ((x - margin - left) | (right - x - margin) | (y - margin - up) | (down - y - margin)) >=
           0;
  }
  bool holds(MotionVector mv) const { return holds(mv.x, mv.y); }
};

// A vector and its cost in one number, so that keeping the better of two takes no branch.
class Match {
 public:
  Match() = default;
  Match(int x, int y, int cost)
      : key_(uint64_t{static_cast<uint32_t>(cost)} << 32 | static_cast<uint32_t>(y) << 16 |
             (x & 0xffff)) {}

  int x() const { return static_cast<int16_t>(key_); }
  int y() const { return static_cast<int16_t>(key_ >> 16); }
  int cost() const { return static_cast<int>(key_ >> 32); }  // in 16ths
  void keep_better(Match other) { key_ = std::min(key_, other.key_); }
  bool operator==(const Match&) const = default;

 private:
  uint64_t key_ = INT64_MAX;
};

// There may be up to eight `starts`.
Match search_block(const Site& site, Reference& reference, const MotionRange& range, Shape shape,
                   int quadrant, MotionVector predicted, std::span<const MotionVector> starts);

}  // namespace mendcast::encoder
