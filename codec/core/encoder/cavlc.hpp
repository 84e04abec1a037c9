// CAVLC for one block of levels (9.2).
#pragma once

#include <array>
#include <cstdint>

#include "encoder/bit_writer.hpp"
#include "tables/cavlc.hpp"

namespace mendcast::encoder {

// An AC block keeps its 15 levels at positions 1 to 15.
enum BlockKind { kWholeBlock, kAcBlock, kLumaDcBlock, kChromaDcBlock };

// Bit i says that level i is not zero, and bit 16 + i that its size is above one.
using LevelMask = uint32_t;

// Plain x86-64 has no instruction for this.
inline constexpr auto kBitsInByte = [] {
  std::array<uint8_t, 256> counts{};
  for (unsigned i = 0; i < 256; ++i) counts[i] = static_cast<uint8_t>(std::popcount(i));
  return counts;
}();

inline int level_count(LevelMask mask) {
  return kBitsInByte[mask & 255] + kBitsInByte[mask >> 8 & 255];
}

inline int empty_block_bits(int table) { return kTokenLength[table][0]; }

// `table` is a token_table() or kChromaDcTokenTable.
void write_block(BitWriter& writer, const int16_t* levels, LevelMask mask, BlockKind kind,
                 int table);

// What write_block would take, but a bit more for an AC block with all 15 levels.
int block_bits(const int16_t* levels, LevelMask mask, BlockKind kind, int table);

}  // namespace mendcast::encoder
