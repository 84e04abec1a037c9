#include "encoder/residual.hpp"

#include "kernels/dc_transform.hpp"
#include "tables/blocks.hpp"

namespace mendcast::encoder {
namespace {

// Of chroma's error against luma's, in 16ths. At 16, chroma would pay for part of luma's gain.
constexpr int kChromaWeight = 21;

using Block = int16_t[16];

// Settles one candidate's blocks against their coefficients, which begin at block `first`.
class BlockCoder {
 public:
  BlockCoder(const Site& site, Candidate& candidate, Cost lambda)
      : site_(site),
        candidate_(candidate),
        lambda_(lambda),
        rounding_(is_intra(candidate.type()) ? kIntraRounding : kInterRounding) {}

  void transform(int first, int count) {
    site_.measure.transform(coefficients[first], site_.source.data + 16 * first,
                            candidate_.samples.data + 16 * first, count / 4);
  }

  bool quantise(int first, int count, const Quantiser& q) {
    return site_.measure.quantise(candidate_.levels[first], candidate_.masks + first,
                                  coefficients[first], count, q.steps, rounding_);
  }

  BlockValue settle(int block, const Quantiser& q, int table) {
    if (!candidate_.masks[block]) return {0, empty_block_bits(table)};
    return settle_levels(candidate_.levels[block], candidate_.masks[block], coefficients[block], q,
                         table, lambda_, site_.effort.trellis);
  }

  BlockValue settle_quadrant(int quadrant, const Quantiser& q) {
    BlockValue value;
    for (int i = 0; i < 4; ++i) {
      const int block = block_of(quadrant, i), cell = kCellOfBlock[block];
      value += settle(block, q, token_table(candidate_.counts.predict(cell)));
      candidate_.counts[cell] = static_cast<uint8_t>(level_count(candidate_.masks[block]));
    }
    return value;
  }

  // Settles quadrants that are coded together, and drops them unless they earn `extra_bits`.
  BlockValue settle_quadrants(int first, int end, const Quantiser& q, int extra_bits) {
    BlockValue value;
    for (int quadrant = first; quadrant < end; ++quadrant) value += settle_quadrant(quadrant, q);
    if (value.profit(lambda_) > lambda_ * extra_bits) return value;
    for (int i = 4 * first; i < 4 * end; ++i) {
      const int block = block_of(i / 4, i % 4);
      candidate_.masks[block] = candidate_.counts[kCellOfBlock[block]] = 0;
    }
    return {};
  }

  alignas(32) Block coefficients[27];

 private:
  const Site& site_;
  Candidate& candidate_;
  const Cost lambda_;
  const int rounding_;
};

LevelMask quadrant_mask(const Candidate& c, int quadrant) {
  const LevelMask* masks = c.masks + block_of(quadrant, 0);
  return masks[0] | masks[1] | masks[4] | masks[5];
}

void start_luma(const Site& site, Candidate& c) {
  c.counts = site.counts;
  c.pattern = 0;
  c.prediction_error = site.measure.squared_error(site.source.data, c.samples.data, 16);
}

Cost finish_luma(const Site& site, Candidate& c, BlockValue value) {
  const Cost error = std::max<Cost>(0, error_cost(c.prediction_error) - value.gain);
  c.luma_error = static_cast<int>(error / error_cost(1));
  return error + site.lambda * value.bits;
}

void add_quadrant(const Site& site, Candidate& c, int quadrant, int qp, const int16_t* four_dc) {
  uint8_t* samples = c.samples.at(quadrant % 2 * 8, quadrant / 2 * 8);
  if (!quadrant_mask(c, quadrant)) {
    if (four_dc) site.rebuild.add_dc8x8(samples, 16, four_dc);
    return;
  }
  alignas(32) Block blocks[4] = {};
  for (int i = 0; i < 4; ++i) {
    if (four_dc) blocks[i][0] = four_dc[i];
    scatter_levels(blocks[i], c.levels[block_of(quadrant, i)], c.masks[block_of(quadrant, i)], qp);
  }
  site.rebuild.add_residual8x8(samples, 16, blocks[0]);
}

int16_t level_at(const Candidate& c, int block, int i) {
  return c.masks[block] >> i & 1 ? c.levels[block][i] : int16_t{0};
}

void reconstruct_intra16x16(const Site& site, Candidate& c) {
  Block dc;
  for (int i = 0; i < 16; ++i) dc[kZigzag[i]] = level_at(c, kLumaDc, i);
  restore_luma_dc(dc, site.qp);
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    const int16_t* first = dc + block_of(quadrant, 0);
    const int16_t four_dc[4] = {first[0], first[1], first[4], first[5]};
    add_quadrant(site, c, quadrant, site.qp, four_dc);
  }
}

}  // namespace

Cost code_inter_luma(const Site& site, Candidate& c) {
  start_luma(site, c);
  const Quantiser& q = quantiser(site.qp, kWholeBlock);
  // Later frames inherit what the levels mend, which makes them a little cheaper than they look.
  BlockCoder coder(site, c, site.lambda * 7 / 8);
  coder.transform(0, 16);
  BlockValue value;
  if (coder.quantise(0, 16, q)) {
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      if (!quadrant_mask(c, quadrant)) continue;
      const BlockValue kept = coder.settle_quadrants(quadrant, quadrant + 1, q, 1);
      c.pattern |= (kept.bits > 0) << quadrant;
      value += kept;
    }
  }
  return finish_luma(site, c, value);
}

Cost code_intra16x16_luma(const Site& site, Candidate& c) {
  start_luma(site, c);
  BlockCoder coder(site, c, site.lambda);
  coder.transform(0, 16);
  Block dc;
  for (int i = 0; i < 16; ++i) dc[i] = coder.coefficients[i][0];
  const auto sums = hadamard4x4(dc);
  for (int i = 0; i < 16; ++i) {
    coder.coefficients[kLumaDc][i] = static_cast<int16_t>(sums[kZigzag[i]] / 2);
  }
  const Quantiser& dc_quantiser = quantiser(site.qp, kLumaDcBlock);
  coder.quantise(kLumaDc, 1, dc_quantiser);
  BlockValue value =
      coder.settle(kLumaDc, dc_quantiser, token_table(c.counts.predict(kCellOfBlock[0])));

  const Quantiser& q = quantiser(site.qp, kAcBlock);
  if (coder.quantise(0, 16, q)) {
    const BlockValue ac = coder.settle_quadrants(0, 4, q, 3);
    c.pattern = ac.bits > 0 ? 15 : 0;
    value += ac;
  }
  return finish_luma(site, c, value);
}

Cost chroma_error_cost(const Site& site, const Samples& prediction) {
  return error_cost(site.measure.squared_error(site.source.chroma(), prediction.chroma(), 8)) *
         kChromaWeight / 16;
}

Cost code_chroma(const Site& site, Candidate& c) {
  const int qp = chroma_qp(site.qp, 0);
  const Cost lambda = site.lambda * 16 / kChromaWeight;
  BlockCoder coder(site, c, lambda);
  coder.transform(16, 8);
  for (int plane = 0; plane < 2; ++plane) {
    int16_t dc[4];
    for (int i = 0; i < 4; ++i) dc[i] = coder.coefficients[block_of(4 + plane, i)][0];
    const auto sums = hadamard2x2(dc);
    int16_t* block = coder.coefficients[kChromaDc + plane];
    std::fill_n(block, 16, 0);
    for (int i = 0; i < 4; ++i) block[i] = static_cast<int16_t>(sums[i]);
  }
  const Quantiser &dc_quantiser = quantiser(qp, kChromaDcBlock), &q = quantiser(qp, kAcBlock);
  const bool any_dc = coder.quantise(kChromaDc, 2, dc_quantiser), any_ac = coder.quantise(16, 8, q);
  const Cost unmended = chroma_error_cost(site, c.samples);
  if (!any_dc && !any_ac) return unmended;

  const BlockValue ac = any_ac ? coder.settle_quadrants(4, 6, q, 2) : BlockValue{};
  BlockValue value = ac;
  value += coder.settle(kChromaDc, dc_quantiser, kChromaDcTokenTable);
  value += coder.settle(kChromaDc + 1, dc_quantiser, kChromaDcTokenTable);
  if (ac.bits == 0 && value.profit(lambda) <= lambda) return unmended;
  c.pattern |= ac.bits > 0 ? kChromaAcCoded : kChromaDcCoded;
  return unmended - value.gain * kChromaWeight / 16 + site.lambda * value.bits;
}

void reconstruct(const Site& site, Candidate& c) {
  if (c.type() == MbType::kIntra16x16) {
    reconstruct_intra16x16(site, c);
  } else if (c.type() != MbType::kIntra4x4) {
    for (int left = c.pattern % 16; left; left &= left - 1) {
      add_quadrant(site, c, __builtin_ctz(left), site.qp, nullptr);
    }
  }
  if (c.pattern < kChromaDcCoded) return;
  const int qp = chroma_qp(site.qp, 0);
  for (int plane = 0; plane < 2; ++plane) {
    int16_t dc[4];
    for (int i = 0; i < 4; ++i) dc[i] = level_at(c, kChromaDc + plane, i);
    restore_chroma_dc(dc, qp);
    add_quadrant(site, c, 4 + plane, qp, dc);
  }
}

}  // namespace mendcast::encoder
