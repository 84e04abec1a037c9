// The slice decoder's residuals: each block is read and at once added to its prediction.
#include <cstring>

#include "decoder/cavlc.hpp"
#include "decoder/slice_decoder.hpp"
#include "kernels/dc_transform.hpp"
#include "tables/blocks.hpp"
#include "tables/cavlc.hpp"

namespace mendcast::decoder {
namespace {

constexpr uint8_t kChromaDcOrder[] = {0, 1, 2, 3};
constexpr Scan kWholeBlock{kZigzag.data(), 16};
constexpr Scan kAcOnly{kZigzag.data() + 1, 15};
constexpr Scan kChromaDc{kChromaDcOrder, 4};
// DC levels are scaled after their own transform.
constexpr int16_t kUnscaled[16] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

[[gnu::always_inline]] inline int read_counted(syntax::BitReader& bits, CountCache& counts,
                                               int cell, Scan scan, int qp, int16_t* block) {
  const int table = token_table(counts.predict(cell));
  const int count = read_block(bits, table, scan, kDequantScale[qp].data(), block);
  counts[cell] = static_cast<uint8_t>(count);
  return count;
}

// Reads the four blocks of an 8x8 area, and says whether any had a coefficient.
[[gnu::always_inline]] inline bool read_four(syntax::BitReader& bits, CountCache& counts,
                                             int first_cell, Scan scan, int qp, int16_t* blocks) {
  int total = 0;
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const int cell = first_cell + i / 2 * kCacheStride + i % 2;
    total += read_counted(bits, counts, cell, scan, qp, blocks + 16 * i);
  }
  return total != 0;
}

// In pieces, or the compiler picks a string instruction that is slow to start.
void clear(std::array<int16_t, 64>& blocks) {
  for (int i = 0; i < 4; ++i) std::memset(&blocks[16 * i], 0, 16 * sizeof blocks[0]);
}

void add_with_dc(const Kernels& k, uint8_t* samples, ptrdiff_t stride, const int16_t* four_dc,
                 bool has_ac, std::array<int16_t, 64>& blocks) {
  if (has_ac) {
    for (int i = 0; i < 4; ++i) blocks[16 * i] = four_dc[i];
    k.add_residual8x8(samples, stride, blocks.data());
    clear(blocks);
  } else if (four_dc[0] | four_dc[1] | four_dc[2] | four_dc[3]) {
    k.add_dc8x8(samples, stride, four_dc);
  }
}

}  // namespace

void SliceDecoder::add_inter_residual(int pattern) {
  for (unsigned left = pattern; left; left &= left - 1) {
    const int quadrant = std::countr_zero(left), x = quadrant % 2 * 2, y = quadrant & 2;
    if (!read_four(bits_, counts_, luma_cell(x, y), kWholeBlock, qp_, blocks_.data())) continue;
    kernels_.add_residual8x8(luma(x, y), frame_.y().stride, blocks_.data());
    clear(blocks_);
  }
}

void SliceDecoder::add_intra4x4_residual(int block) {
  const int x = kBlockX[block], y = kBlockY[block];
  if (!read_counted(bits_, counts_, luma_cell(x, y), kWholeBlock, qp_, blocks_.data())) return;
  kernels_.add_residual4x4(luma(x, y), frame_.y().stride, blocks_.data());
  std::fill_n(blocks_.begin(), 16, 0);
}

void SliceDecoder::add_intra16x16_residual(bool has_ac) {
  int16_t dc[16] = {};
  const int table = token_table(counts_.predict(luma_cell(0, 0)));
  if (read_block(bits_, table, kWholeBlock, kUnscaled, dc)) restore_luma_dc(dc, qp_);
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    const int x = quadrant % 2 * 2, y = quadrant & 2, first = 4 * y + x;
    const int16_t four_dc[] = {dc[first], dc[first + 1], dc[first + 4], dc[first + 5]};
    const bool coded =
        has_ac && read_four(bits_, counts_, luma_cell(x, y), kAcOnly, qp_, blocks_.data());
    add_with_dc(kernels_, luma(x, y), frame_.y().stride, four_dc, coded, blocks_);
  }
}

void SliceDecoder::add_chroma_residual(int pattern) {
  enum { kNone, kDcOnly, kDcAndAc };
  if (pattern == kNone) return;
  const int qp = chroma_qp(qp_, deblock_.chroma_qp_offset);
  int16_t dc[2][4] = {};
  for (int16_t* four_dc : dc) {
    if (read_block(bits_, kChromaDcTokenTable, kChromaDc, kUnscaled, four_dc)) {
      restore_chroma_dc(four_dc, qp);
    }
  }
  for (int plane = 0; plane < 2; ++plane) {
    const bool coded = pattern == kDcAndAc && read_four(bits_, counts_, chroma_cell(plane, 0, 0),
                                                        kAcOnly, qp, blocks_.data());
    add_with_dc(kernels_, chroma(plane), frame_.u().stride, dc[plane], coded, blocks_);
  }
}

}  // namespace mendcast::decoder
