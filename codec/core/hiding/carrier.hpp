// How the levels of an 8x8 quadrant of luma spell hidden bits. docs/hiding.md gives the format.
#pragma once

#include <algorithm>
#include <bit>

#include "encoder/candidate.hpp"

namespace mendcast::hiding {

// A slice that carries bits says so with this nal_ref_idc, where any but 0 means the same.
inline constexpr int kCarrierImportance = 1;
constexpr bool is_carrier(uint8_t unit_header) { return unit_header >> 5 == kCarrierImportance; }
constexpr uint8_t as_carrier(uint8_t unit_header) {
  return static_cast<uint8_t>((unit_header & 31) | kCarrierImportance << 5);
}

// Above it, one more step could overflow a decoder's 16-bit transform.
inline constexpr int kCoarsestCarrierQp = 41;
inline constexpr int kMostQuadrantBits = 5;

// By the number of levels that are not zero.
constexpr int capacity(int levels) {
  return std::min<int>(std::bit_width(static_cast<unsigned>(levels + 1)) - 1, kMostQuadrantBits);
}

// Which hidden bits take in the parity of a level. `block` is 0 to 3; `index` is in scan order.
constexpr unsigned bits_of_level(int block, int index) { return (4 * index + block) * 11 % 31 + 1; }

struct Spelling {
  unsigned bits = 0;  // only the lowest capacity(levels) count
  int levels = 0;

  bool spells(uint32_t message) const {
    return ((bits ^ message) & ((1u << capacity(levels)) - 1)) == 0;
  }
};

inline Spelling spelling_of(const encoder::Candidate& macroblock, int quadrant) {
  Spelling spelling;
  for (int i = 0; i < 4; ++i) {
    const int block = encoder::block_of(quadrant, i);
    for (uint32_t left = macroblock.masks[block] & 0xffff; left; left &= left - 1) {
      const int index = std::countr_zero(left);
      spelling.bits ^= macroblock.levels[block][index] % 2 ? bits_of_level(i, index) : 0;
      ++spelling.levels;
    }
  }
  return spelling;
}

inline encoder::LevelMask mask_of_level(int level, int index) {
  return (uint32_t{level != 0} | uint32_t{level > 1 || level < -1} << 16) << index;
}

}  // namespace mendcast::hiding
