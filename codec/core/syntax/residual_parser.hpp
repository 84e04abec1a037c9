// MacroblockParser's part for mb_qp_delta and the residual (7.3.5.3): which blocks follow, and in
// which table each one's coeff_token is.
#pragma once

#include "picture/neighbour_cache.hpp"
#include "syntax/macroblock_visitor.hpp"
#include "tables/blocks.hpp"
#include "tables/cavlc.hpp"
#include "tables/quantiser.hpp"

namespace mendcast::syntax {

template <class Visitor>
class ResidualParser {
 public:
  ResidualParser(BitReader& bits, int qp, int chroma_qp_offset, Visitor& visitor)
      : bits_(bits), visitor_(visitor), chroma_qp_offset_(chroma_qp_offset), qp_(qp) {}

  int qp() const { return qp_; }

  void begin(const Neighbours& around) { counts_.load(around); }

  void read_qp_change() {
    const int change = bits_.se(-26, 25, "mb_qp_delta");
    qp_ = (qp_ + change + kMaxQp + 1) % (kMaxQp + 1);
    visitor_.qp_change(change, qp_);
  }

  void read_inter_luma(unsigned quadrants) {
    for (; quadrants; quadrants &= quadrants - 1) {
      const int quadrant = std::countr_zero(quadrants);
      if (read_quadrant<BlockKind::kLuma>(quadrant)) visitor_.inter_residual(quadrant);
    }
  }

  [[gnu::always_inline]] void read_intra4x4_block(int block) {
    const int cell = luma_cell(kBlockX[block], kBlockY[block]);
    if (read_counted<BlockKind::kLuma>(block, cell, qp_)) visitor_.intra4x4_residual(block);
  }

  void read_intra16x16_luma(bool has_ac) {
    read_levels<BlockKind::kLumaDc>({0, token_table(counts_.predict(luma_cell(0, 0))), qp_});
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      visitor_.intra16x16_residual(quadrant, has_ac && read_quadrant<BlockKind::kLumaAc>(quadrant));
    }
  }

  // Reads the chroma blocks, which come last.
  void finish(Macroblock& mb, int chroma_pattern) {
    if (chroma_pattern != 0) read_chroma(chroma_pattern == 2);
    counts_.store(mb);
  }

 private:
  void read_chroma(bool has_ac) {
    const int qp = chroma_qp(qp_, chroma_qp_offset_);
    for (int plane = 0; plane < 2; ++plane) {
      read_levels<BlockKind::kChromaDc>({plane, kChromaDcTokenTable, qp});
    }
    for (int plane = 0; plane < 2; ++plane) {
      const int cell = chroma_cell(plane, 0, 0);
      visitor_.chroma_residual(plane,
                               has_ac && read_four<BlockKind::kChromaAc>(4 * plane, cell, qp));
    }
  }

  template <BlockKind Kind>
  [[gnu::always_inline]] bool read_quadrant(int quadrant) {
    return read_four<Kind>(4 * quadrant, luma_cell(quadrant % 2 * 2, quadrant & 2), qp_);
  }

  // Reads the four blocks of an 8x8 area, and says whether any had a coefficient.
  template <BlockKind Kind>
  [[gnu::always_inline]] bool read_four(int first_index, int first_cell, int qp) {
    int total = 0;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      total += read_counted<Kind>(first_index + i, first_cell + i / 2 * kCacheStride + i % 2, qp);
    }
    return total != 0;
  }

  template <BlockKind Kind>
  [[gnu::always_inline]] int read_counted(int index, int cell, int qp) {
    const int count = read_levels<Kind>({index, token_table(counts_.predict(cell)), qp});
    counts_[cell] = static_cast<uint8_t>(count);
    return count;
  }

  template <BlockKind Kind>
  [[gnu::always_inline]] int read_levels(ResidualBlock block) {
    return visitor_.template read_residual<Kind>(bits_, block);
  }

  BitReader& bits_;
  Visitor& visitor_;
  const int chroma_qp_offset_;
  int qp_;
  CountCache counts_;
};

}  // namespace mendcast::syntax
