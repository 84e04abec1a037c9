// Notes a macroblock's levels while it is parsed, and refuses whatever the encoder never writes.
#pragma once

#include "encoder/candidate.hpp"
#include "hiding/carrier.hpp"
#include "syntax/cavlc.hpp"
#include "syntax/macroblock_visitor.hpp"
#include "tables/quantiser.hpp"

namespace mendcast::hiding {

struct ParsedMacroblock {
  encoder::Candidate coding;  // its type, vectors, pattern, levels and masks
  int address = 0;
  int qp = 0;
  uint32_t indicator = 0;  // without the class of an intra macroblock
  int oddness = 0;         // the sizes of its differences and levels, which errors tend to raise
};

class MacroblockNotes : public syntax::MacroblockVisitor {
 public:
  void begin(int address, int qp) {
    parsed.address = address;
    parsed.qp = qp;
    parsed.oddness = parsed.coding.pattern = 0;
    parsed.coding.parts = {};
    std::ranges::fill(parsed.coding.masks, 0);
    large_sums = 0;
  }

  void inter_type(syntax::InterType type, syntax::BitReader& bits) {
    syntax::require(type != syntax::InterType::k8x8FromFirstReference, "mb_type");
    if (type == syntax::InterType::k8x8 && bits.peek() >> 60 != kUnsplitQuadrants) {
      bits.skip(4);  // the search for a flipped bit goes back from here
      syntax::malformed("sub_mb_type");
    }
  }

  void vector_difference(int predicted, int difference) {
    syntax::require(std::abs(predicted + difference) <= kLongestVector, "mvd_l0");
    parsed.oddness += std::abs(difference);
  }

  void qp_change(int change, int qp) {
    parsed.qp = qp;
    parsed.oddness += 4 * std::abs(change);
  }

  template <syntax::BlockKind Kind>
  int read_residual(syntax::BitReader& bits, syntax::ResidualBlock block) {
    return read_levels(bits, block.token_table, syntax::scan_of(Kind, syntax::kInOrder),
                       place_of(Kind, block.index));
  }

  ParsedMacroblock parsed;
  uint32_t large_sums = 0;  // of the positive and of the negative coefficients, modulo 2

 private:
  static constexpr unsigned kUnsplitQuadrants = 0b1111;  // four times sub_mb_type 0
  static constexpr int kLongestVector = 2047;
  static constexpr int kLargeCoefficient = 256;  // dequantised: about four levels of grey

  // Among a Candidate's blocks.
  static int place_of(syntax::BlockKind kind, int index) {
    using enum syntax::BlockKind;
    if (kind == kLumaDc) return encoder::kLumaDc;
    if (kind == kChromaDc) return encoder::kChromaDc + index;
    return encoder::block_of(index / 4 + (kind == kChromaAc ? 4 : 0), index % 4);
  }

  int read_levels(syntax::BitReader& bits, int table, syntax::Scan scan, int place) {
    int16_t* levels = parsed.coding.levels[place];
    std::fill_n(levels, 16, 0);
    const int count = read_block(bits, table, scan, syntax::kUnscaled, levels);
    for (int index = 0, left = count; index < 16 && left > 0; ++index) {
      const int level = levels[index], size = std::abs(level);
      if (level == 0) continue;
      syntax::require(size <= encoder::kMaxLevel, "level");
      parsed.coding.masks[place] |= mask_of_level(level, index);
      parsed.oddness += size;
      if (size * kDequantScale[parsed.qp][0] >= kLargeCoefficient) large_sums ^= level > 0 ? 1 : 2;
      --left;
    }
    return count;
  }
};

}  // namespace mendcast::hiding
