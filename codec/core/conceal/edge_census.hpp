// Counts the edges in a hole's received neighbours that, continued, would run into the hole.
#pragma once

#include <array>

#include "conceal/progress.hpp"
#include "conceal/rim.hpp"

namespace mendcast::conceal {

class EdgeCensus {
 public:
  EdgeCensus(const Damage& damage, const Progress& progress, Place hole);

  // The index of the direction with the greatest sum of gradients, and that sum.
  int dominant() const;
  float strength() const { return sums_[dominant()]; }

  // The part of all gradients that lies in the dominant direction or next to it.
  float agreement() const;

 private:
  void count(const uint8_t* sample, ptrdiff_t stride, float x, float y);

  std::array<float, kDirections> sums_{};
};

}  // namespace mendcast::conceal
