// Reads the macroblock layer (7.3.5). It fills in what later macroblocks predict from, and tells a
// MacroblockVisitor the rest.
#pragma once

#include "picture/neighbour_cache.hpp"
#include "syntax/residual_parser.hpp"
#include "syntax/slice_header.hpp"
#include "tables/blocks.hpp"

namespace mendcast::syntax {

template <class Visitor>
class MacroblockParser {
 public:
  // `qp` is that of the macroblock before `bits`.
  MacroblockParser(const SliceHeader& header, BitReader bits, int qp, Visitor& visitor)
      : header_(header),
        visitor_(visitor),
        bits_(bits),
        residual_(bits_, qp, header.pps->chroma_qp_offset, visitor) {}
  MacroblockParser(const MacroblockParser&) = delete;

  const BitReader& bits() const { return bits_; }
  int qp() const { return residual_.qp(); }

  int read_skip_run(int macroblocks_left) {
    const int run = header_.intra ? 0 : bits_.ue(macroblocks_left, "mb_skip_run");
    require(!bits_.overran(), "slice cut short");
    return run;
  }

  void infer_skipped(Macroblock& mb, const Neighbours& around) {
    mb.type = MbType::kSkip;
    mb.coefficient_counts.fill(0);
    motion_.load(around);
    set_whole(mb, 0, motion_.predict_skip());
  }

  // Returns coded_block_pattern.
  int read_coded(Macroblock& mb, const Neighbours& around) {
    const int first_intra = header_.intra ? 0 : kInterTypes;
    const int type = bits_.ue(first_intra + kPcmType, "mb_type");
    const int pattern = type < first_intra ? read_inter(InterType(type), mb, around)
                                           : read_intra(type - first_intra, mb, around);
    require(!bits_.overran(), "slice cut short");
    return pattern;
  }

 private:
  static constexpr int kInterTypes = 5, kIntra4x4Type = 0, kPcmType = 25;
  static constexpr Partition kWhole{0, 0, 4, 4};

  int read_inter(InterType type, Macroblock& mb, const Neighbours& around) {
    visitor_.inter_type(type, bits_);
    motion_.load(around);
    if (type == InterType::k16x16) {
      mb.type = MbType::kInter16x16;
      const int reference = read_reference();
      set_whole(mb, reference, read_vector(kWhole, reference));
    } else {
      read_partitions(type, mb);
    }
    const int pattern = kInterPatternOfCode[bits_.ue(47, "coded_block_pattern")];
    if (pattern == 0) {
      mb.coefficient_counts.fill(0);
    } else {
      residual_.begin(around);
      residual_.read_qp_change();
      residual_.read_inter_luma(pattern % 16);
      residual_.finish(mb, pattern / 16);
    }
    return pattern;
  }

  void set_whole(Macroblock& mb, int reference, MotionVector mv) {
    // As whole words, or the compiler stores the 32 components one by one.
    std::array<uint32_t, 16> words;
    words.fill(std::bit_cast<uint32_t>(mv));
    mb.motion = std::bit_cast<decltype(mb.motion)>(words);
    mb.reference_index.fill(static_cast<int8_t>(reference));
    visitor_.partition(kWhole, reference, mv);
  }

  void read_partitions(InterType type, Macroblock& mb) {
    if (type == InterType::k16x8) {
      mb.type = MbType::kInter16x8;
      const int upper = read_reference(), lower = read_reference();
      read_partition({0, 0, 4, 2}, upper);
      read_partition({0, 2, 4, 2}, lower);
    } else if (type == InterType::k8x16) {
      mb.type = MbType::kInter8x16;
      const int left = read_reference(), right = read_reference();
      read_partition({0, 0, 2, 4}, left);
      read_partition({2, 0, 2, 4}, right);
    } else {
      mb.type = MbType::kInter8x8;
      read_sub_macroblocks(type == InterType::k8x8FromFirstReference);
    }
    motion_.store(mb);
  }

  void read_sub_macroblocks(bool all_from_first_reference) {
    int shapes[4], references[4];
    for (int& shape : shapes) shape = bits_.ue(3, "sub_mb_type");
    for (int& reference : references) reference = all_from_first_reference ? 0 : read_reference();
    for (int i = 0; i < 4; ++i) {
      const int width = shapes[i] & 2 ? 1 : 2, height = shapes[i] & 1 ? 1 : 2;
      for (int y = 0; y < 2; y += height) {
        for (int x = 0; x < 2; x += width) {
          read_partition({i % 2 * 2 + x, i / 2 * 2 + y, width, height}, references[i]);
        }
      }
    }
  }

  [[gnu::always_inline]] void read_partition(Partition part, int reference) {
    const MotionVector mv = read_vector(part, reference);
    motion_.set(part.x, part.y, part.width, part.height, reference, mv);
    visitor_.partition(part, reference, mv);
  }

  int read_reference() {
    const int last = header_.active_references - 1;
    if (last == 0) return 0;
    return last == 1 ? !bits_.flag() : bits_.ue(last, "ref_idx_l0");
  }

  [[gnu::always_inline]] MotionVector read_vector(Partition part, int reference) {
    const MotionVector guess = motion_.predict(part.x, part.y, part.width, part.height, reference);
    const int x = read_component(guess.x), y = read_component(guess.y);
    return motion_vector(x, y);
  }

  [[gnu::always_inline]] int read_component(int predicted) {
    const int difference = bits_.se(INT16_MIN, INT16_MAX, "mvd_l0");
    visitor_.vector_difference(predicted, difference);
    return predicted + difference;
  }

  int read_intra(int type, Macroblock& mb, const Neighbours& around) {
    mb.motion.fill({});
    mb.reference_index.fill(kIntraReference);
    if (type == kPcmType) {
      mb.type = MbType::kPcm;
      mb.coefficient_counts.fill(16);
      visitor_.pcm(bits_.aligned_bytes(16 * 16 + 2 * 8 * 8));
      return 0;
    }
    const Neighbours usable = around.for_intra(header_.pps->constrained_intra);
    residual_.begin(around);
    const int pattern = type == kIntra4x4Type
                            ? read_intra4x4(mb, usable)
                            : read_intra16x16(type - 1, mb, macroblock_edges(usable));
    residual_.finish(mb, pattern / 16);
    return pattern;
  }

  int read_intra4x4(Macroblock& mb, const Neighbours& usable) {
    mb.type = MbType::kIntra4x4;
    const Edges outer = macroblock_edges(usable);
    modes_.load(usable);
#pragma GCC unroll 16
    for (int block = 0; block < 16; ++block) read_block_mode(kBlockX[block], kBlockY[block], outer);
    modes_.store(mb);
    read_chroma_mode(outer);
    const int pattern = kIntraPatternOfCode[bits_.ue(47, "coded_block_pattern")];
    if (pattern) residual_.read_qp_change();
#pragma GCC unroll 16
    for (int block = 0; block < 16; ++block) {
      const int x = kBlockX[block], y = kBlockY[block];
      visitor_.intra4x4(block, modes_[luma_cell(x, y)], block_edges(outer, x, y));
      if (pattern >> (block / 4) & 1) residual_.read_intra4x4_block(block);
    }
    return pattern;
  }

  [[gnu::always_inline]] void read_block_mode(int x, int y, Edges outer) {
    const int likeliest = modes_.predict(luma_cell(x, y));
    const auto code = static_cast<int>(bits_.peek() >> 60);
    const bool is_likeliest = code >= 8;
    const int mode = is_likeliest ? likeliest : code + (code >= likeliest);
    bits_.skip(is_likeliest ? 1 : 4);
    require(has_edges(block_edges(outer, x, y), kIntra4x4Needs[mode]),
            "intra 4x4 mode without its samples");
    modes_[luma_cell(x, y)] = static_cast<int8_t>(mode);
  }

  int read_intra16x16(int type, Macroblock& mb, Edges edges) {
    mb.type = MbType::kIntra16x16;
    const int mode = type % 4;
    const bool has_ac = type >= 12;
    require(has_edges(edges, kIntra16x16Needs[mode]), "intra 16x16 mode without its samples");
    visitor_.intra16x16(mode, edges);
    read_chroma_mode(edges);
    residual_.read_qp_change();
    residual_.read_intra16x16_luma(has_ac);
    return type / 4 % 3 * 16 + (has_ac ? 15 : 0);
  }

  void read_chroma_mode(Edges edges) {
    const int mode = bits_.ue(3, "intra_chroma_pred_mode");
    require(has_edges(edges, kIntraChromaNeeds[mode]), "chroma mode without its samples");
    visitor_.intra_chroma(mode, edges);
  }

  const SliceHeader& header_;
  Visitor& visitor_;
  BitReader bits_;
  ResidualParser<Visitor> residual_;
  IntraModeCache modes_;
  MotionCache motion_;
};

}  // namespace mendcast::syntax
