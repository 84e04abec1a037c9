// The 19 bits that describe a macroblock. A carrier holds only the first few, so the most useful
// come first.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "picture/macroblock.hpp"

namespace mendcast::hiding {

inline constexpr std::string_view kLayout = "ECECIGGGGLLECGGEEGG";

constexpr uint32_t field(char letter) {
  uint32_t mask = 0;
  for (size_t i = 0; i < kLayout.size(); ++i) mask |= uint32_t{kLayout[i] == letter} << i;
  return mask;
}

inline constexpr uint32_t kEnd = field('E');    // a hash of the bit at which the macroblock ends
inline constexpr uint32_t kCheck = field('C');  // a hash of all the slice's bits up to there
inline constexpr uint32_t kIntra = field('I');
inline constexpr uint32_t kGuide = field('G');  // the low bits of its vector, or its class
inline constexpr uint32_t kLarge = field('L');  // sums of its large coefficients, modulo 2
inline constexpr uint32_t kWhole = kEnd | kCheck | kIntra | kGuide | kLarge;

inline constexpr int kClassBits = 3;

// Lays the low bits of `value` into the places of `mask`.
constexpr uint32_t spread(uint32_t value, uint32_t mask) {
  uint32_t bits = 0;
  for (; mask; mask &= mask - 1, value >>= 1) bits |= (value & 1) << std::countr_zero(mask);
  return bits;
}

constexpr uint32_t gather(uint32_t bits, uint32_t mask) {
  uint32_t value = 0;
  for (int i = 0; mask; mask &= mask - 1, ++i) value |= (bits >> std::countr_zero(mask) & 1) << i;
  return value;
}

// x and y take turns.
inline constexpr uint32_t kGuideX = spread(0x55, kGuide), kGuideY = spread(0xaa, kGuide);

constexpr uint32_t guide_bits(MotionVector mv) {
  return spread(static_cast<uint32_t>(mv.x), kGuideX) |
         spread(static_cast<uint32_t>(mv.y), kGuideY);
}

constexpr uint32_t mix(uint32_t state, uint32_t value) {
  uint32_t x = (state ^ value) * 0x9e3779b1u + 0x7f4a7c15u;
  x = (x ^ x >> 15) * 0x85ebca77u;
  return x ^ x >> 13;
}

constexpr uint32_t end_bits(int address, size_t position) {
  return mix(mix(0, static_cast<uint32_t>(address)), static_cast<uint32_t>(position)) & kEnd;
}

constexpr uint32_t check_bits(int address, uint32_t check) {
  return mix(mix(0, static_cast<uint32_t>(address)), check) & kCheck;
}

// As much of an indicator as has arrived.
struct Indicator {
  uint32_t bits = 0;
  uint32_t known = 0;

  int count(uint32_t fields) const { return std::popcount(known & fields); }
  bool says_intra() const { return bits & known & kIntra; }

  // The vector nearest to `guess` that has the hidden low bits. A component of which fewer than
  // `fewest` are known stays as it is.
  MotionVector nearest_vector(MotionVector guess, int fewest) const {
    const auto nearest = [&](int value, uint32_t component) {
      if (says_intra() || count(component) < fewest) return value;
      const int period = 1 << count(component);
      const int ahead = (static_cast<int>(gather(bits, component & known)) - value) & (period - 1);
      return value + (2 * ahead < period ? ahead : ahead - period);
    };
    return motion_vector(nearest(guess.x, kGuideX), nearest(guess.y, kGuideY));
  }
};

}  // namespace mendcast::hiding
