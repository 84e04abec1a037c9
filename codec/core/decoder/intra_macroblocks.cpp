// The slice decoder's intra macroblocks.
#include <cstring>

#include "decoder/slice_decoder.hpp"
#include "tables/blocks.hpp"

namespace mendcast::decoder {
namespace {

using syntax::require;

constexpr int kIntra4x4Type = 0;
constexpr int kPcmType = 25;

}  // namespace

void SliceDecoder::decode_intra(int type) {
  Macroblock& mb = *macroblock_;
  mb.motion.fill({});
  mb.reference_index.fill(kIntraReference);
  if (type == kPcmType) return decode_pcm();
  const Neighbours usable = around_.for_intra(header_.pps->constrained_intra);
  counts_.load(around_);
  if (type == kIntra4x4Type) {
    decode_intra4x4(usable);
  } else {
    decode_intra16x16(type - 1, macroblock_edges(usable));
  }
  counts_.store(mb);
}

void SliceDecoder::decode_pcm() {
  macroblock_->type = MbType::kPcm;
  macroblock_->coefficient_counts.fill(16);
  const uint8_t* samples = bits_.aligned_bytes(16 * 16 + 2 * 8 * 8);
  for (int index = 0; index < 3; ++index) {
    const int size = index == 0 ? 16 : 8;
    for (int y = 0; y < size; ++y, samples += size) {
      std::memcpy(frame_.plane(index).at(size * x_, size * y_ + y), samples, size);
    }
  }
}

void SliceDecoder::read_intra4x4_modes(const Neighbours& usable) {
  modes_.load(usable);
  for (int block = 0; block < 16; ++block) {
    const int cell = luma_cell(kBlockX[block], kBlockY[block]);
    const int likeliest = modes_.predict(cell);
    const auto code = static_cast<int>(bits_.peek() >> 60);
    const bool is_likeliest = code >= 8;
    modes_[cell] = static_cast<int8_t>(is_likeliest ? likeliest : code + (code >= likeliest));
    bits_.skip(is_likeliest ? 1 : 4);
  }
  modes_.store(*macroblock_);
}

void SliceDecoder::decode_intra4x4(const Neighbours& usable) {
  macroblock_->type = MbType::kIntra4x4;
  const Edges outer = macroblock_edges(usable);
  read_intra4x4_modes(usable);
  predict_chroma(outer);
  const int pattern = kIntraPatternOfCode[bits_.ue(47, "coded_block_pattern")];
  if (pattern) read_qp_change();
#pragma GCC unroll 16
  for (int block = 0; block < 16; ++block) {
    const int x = kBlockX[block], y = kBlockY[block];
    const int mode = modes_[luma_cell(x, y)];
    const Edges edges = block_edges(outer, x, y);
    require(has_edges(edges, kIntra4x4Needs[mode]), "intra 4x4 mode without its samples");
    kernels_.predict_intra4x4[mode](luma(x, y), frame_.y().stride, edges);
    if (pattern >> (block / 4) & 1) add_intra4x4_residual(block);
  }
  add_chroma_residual(pattern / 16);
}

void SliceDecoder::decode_intra16x16(int type, Edges edges) {
  macroblock_->type = MbType::kIntra16x16;
  const int mode = type % 4;
  require(has_edges(edges, kIntra16x16Needs[mode]), "intra 16x16 mode without its samples");
  kernels_.predict_intra16x16[mode](luma(0, 0), frame_.y().stride, edges);
  predict_chroma(edges);
  read_qp_change();
  add_intra16x16_residual(type >= 12);
  add_chroma_residual(type / 4 % 3);
}

void SliceDecoder::predict_chroma(Edges edges) {
  const int mode = bits_.ue(3, "intra_chroma_pred_mode");
  require(has_edges(edges, kIntraChromaNeeds[mode]), "chroma mode without its samples");
  for (int plane = 0; plane < 2; ++plane) {
    kernels_.predict_intra_chroma[mode](chroma(plane), frame_.u().stride, edges);
  }
}

}  // namespace mendcast::decoder
