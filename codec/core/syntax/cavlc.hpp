// Reads one block of CAVLC coefficients (H.264 9.2).
#pragma once

#include <array>
#include <cstdint>

#include "syntax/bit_reader.hpp"

namespace mendcast::syntax {

enum class BlockKind {
  kLuma,      // blocks 0 to 15, in coding order
  kLumaDc,    // of intra 16x16
  kLumaAc,    // likewise; blocks 0 to 15
  kChromaDc,  // 0 is Cb and 1 is Cr
  kChromaAc,  // 0 to 3 are Cb's and 4 to 7 Cr's
};

// Where each coefficient of a kind of block goes, and how many there can be.
struct Scan {
  const uint8_t* positions;
  int length;
};

// Positions and a scale that leave levels as they were coded.
inline constexpr uint8_t kInOrder[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
inline constexpr int16_t kUnscaled[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

// `positions` are those of a whole 4x4 block.
constexpr Scan scan_of(BlockKind kind, const uint8_t* positions) {
  if (kind == BlockKind::kChromaDc) return {kInOrder, 4};
  if (kind == BlockKind::kLumaAc || kind == BlockKind::kChromaAc) return {positions + 1, 15};
  return {positions, 16};
}

// Reads what follows a coeff_token whose TotalCoeff is not zero.
void read_levels(BitReader& bits, int count, int trailing_ones, Scan scan, const int16_t* scale,
                 int16_t* block);

struct Token {
  uint8_t length;  // 0 for bits that are no code word
  uint8_t value;   // 4 * TotalCoeff + TrailingOnes
};

// By the next eight bits. Longer codes have no entry.
extern const std::array<std::array<Token, 256>, 5> kShortTokens;
Token long_token(uint64_t word, int table);

// Stores each level times `scale` at its position in `block`, which must be zero, and returns
// TotalCoeff. `table` picks the coeff_token table.
inline int read_block(BitReader& bits, int table, Scan scan, const int16_t* scale, int16_t* block) {
  const uint64_t word = bits.peek();
  Token token = kShortTokens[table][word >> 56];
  if (token.length == 0) [[unlikely]]
    token = long_token(word, table);
  bits.skip(token.length);
  const int count = token.value / 4;
  if (count) read_levels(bits, count, token.value % 4, scan, scale, block);
  return count;
}

}  // namespace mendcast::syntax
