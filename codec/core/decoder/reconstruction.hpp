// Rebuilds a macroblock's samples while it is parsed: each residual is at once added to its
// prediction.
#pragma once

#include <cstring>

#include "decoder/prefetch.hpp"
#include "decoder/slice_decoder.hpp"
#include "kernels/dc_transform.hpp"
#include "picture/inter_prediction.hpp"
#include "syntax/cavlc.hpp"
#include "syntax/macroblock_visitor.hpp"
#include "tables/blocks.hpp"
#include "tables/quantiser.hpp"

namespace mendcast::decoder {

class Reconstruction : public syntax::MacroblockVisitor {
 public:
  Reconstruction(std::span<const PredictionSource> sources, const Frame& frame)
      : sources_(sources), frame_(frame) {}

  // `x` and `y` count macroblocks.
  void begin(Macroblock& mb, int x, int y) {
    macroblock_ = &mb, x_ = x, y_ = y;
    prefetch_ahead(frame_, x, 16 * x, 16 * y);
  }

  uint32_t used_references() const { return used_references_; }

  [[gnu::always_inline]] void partition(syntax::Partition part, int reference, MotionVector mv) {
    const PredictionSource& source = sources_[reference];
    used_references_ |= 1u << reference;
    auto& pictures = macroblock_->reference_picture;
    if (part.width == 4 && part.height == 4) {
      pictures.fill(source.identity);
      const Plane& plane = frame_.y();
      prefetch_ahead(*source.frame, x_, std::clamp(16 * x_ + (mv.x >> 2), 0, plane.width - 1),
                     std::clamp(16 * y_ + (mv.y >> 2) + 3, 0, plane.height - 1));
    } else {
      // It lies in one quadrant or in two.
      const int first = (part.y & 2) + part.x / 2;
      pictures[first] = pictures[first + part.width / 4 + part.height / 4 * 2] = source.identity;
    }
    predict_inter(kernels_, frame_, *source.frame, 16 * x_ + 4 * part.x, 16 * y_ + 4 * part.y,
                  4 * part.width, 4 * part.height, mv);
  }

  void pcm(const uint8_t* samples) {
    for (int index = 0; index < 3; ++index) {
      const int size = index == 0 ? 16 : 8;
      for (int y = 0; y < size; ++y, samples += size) {
        std::memcpy(frame_.plane(index).at(size * x_, size * y_ + y), samples, size);
      }
    }
  }

  void intra4x4(int block, int mode, Edges edges) {
    kernels_.predict_intra4x4[mode](luma(kBlockX[block], kBlockY[block]), frame_.y().stride, edges);
  }

  void intra16x16(int mode, Edges edges) {
    kernels_.predict_intra16x16[mode](luma(0, 0), frame_.y().stride, edges);
  }

  void intra_chroma(int mode, Edges edges) {
    for (int plane = 0; plane < 2; ++plane) {
      kernels_.predict_intra_chroma[mode](chroma(plane), frame_.u().stride, edges);
    }
  }

  // DC levels are scaled after their own transform.
  template <syntax::BlockKind Kind>
  [[gnu::always_inline]] int read_residual(syntax::BitReader& bits, syntax::ResidualBlock block) {
    using enum syntax::BlockKind;
    const syntax::Scan scan = syntax::scan_of(Kind, kZigzag.data());
    if constexpr (Kind == kLumaDc || Kind == kChromaDc) {
      int16_t* dc = &dc_[4 * block.index];
      std::fill_n(dc, scan.length, 0);
      const int count = read_block(bits, block.token_table, scan, syntax::kUnscaled, dc);
      if (count) Kind == kLumaDc ? restore_luma_dc(dc, block.qp) : restore_chroma_dc(dc, block.qp);
      return count;
    } else {
      return read_block(bits, block.token_table, scan, kDequantScale[block.qp].data(),
                        levels(block.index));
    }
  }

  void intra4x4_residual(int block) {
    kernels_.add_residual4x4(luma(kBlockX[block], kBlockY[block]), frame_.y().stride,
                             levels(block));
    clear(block);
  }

  void inter_residual(int quadrant) {
    add_blocks(luma(quadrant % 2 * 2, quadrant & 2), frame_.y().stride);
  }

  void intra16x16_residual(int quadrant, bool has_ac) {
    const int x = quadrant % 2 * 2, y = quadrant & 2, first = 4 * y + x;
    const int16_t four_dc[] = {dc_[first], dc_[first + 1], dc_[first + 4], dc_[first + 5]};
    add_with_dc(luma(x, y), frame_.y().stride, four_dc, has_ac);
  }

  void chroma_residual(int plane, bool has_ac) {
    add_with_dc(chroma(plane), frame_.u().stride, &dc_[4 * plane], has_ac);
  }

 private:
  uint8_t* luma(int block_x, int block_y) const {
    return frame_.y().at(16 * x_ + 4 * block_x, 16 * y_ + 4 * block_y);
  }
  uint8_t* chroma(int plane) const { return frame_.plane(1 + plane).at(8 * x_, 8 * y_); }

  int16_t* levels(int block) { return &blocks_[16 * (block & 3)]; }
  void clear(int block) { std::memset(levels(block), 0, 16 * sizeof blocks_[0]); }

  void add_blocks(uint8_t* samples, ptrdiff_t stride) {
    kernels_.add_residual8x8(samples, stride, blocks_.data());
    // In pieces, or the compiler picks a string instruction that is slow to start.
    for (int i = 0; i < 4; ++i) clear(i);
  }

  void add_with_dc(uint8_t* samples, ptrdiff_t stride, const int16_t* four_dc, bool has_ac) {
    if (has_ac) {
      for (int i = 0; i < 4; ++i) *levels(i) = four_dc[i];
      add_blocks(samples, stride);
    } else if (four_dc[0] | four_dc[1] | four_dc[2] | four_dc[3]) {
      kernels_.add_dc8x8(samples, stride, four_dc);
    }
  }

  const Kernels& kernels_ = kernels();
  const std::span<const PredictionSource> sources_;
  const Frame& frame_;
  uint32_t used_references_ = 0;

  // Side by side, x and y would be copied in as one, which stalls on the caller's store to x.
  int x_ = 0;
  Macroblock* macroblock_ = nullptr;
  int y_ = 0;
  alignas(32) std::array<int16_t, 64> blocks_{};  // four blocks, zero when not in use
  std::array<int16_t, 16> dc_{};                  // of luma, or four each of Cb and Cr
};

}  // namespace mendcast::decoder
