#include "encoder/intra_search.hpp"

#include "encoder/residual.hpp"
#include "tables/blocks.hpp"

namespace mendcast::encoder {
namespace {

constexpr int kBlocksHeaderBits = 12;  // what intra 4x4 spends besides its modes

// A mode and its estimate in one number, so that the smallest is the best.
constexpr int kNoMode = INT32_MAX;
constexpr int ranked(int estimate, int mode) { return estimate * 16 + mode; }

// For each set of edges, the intra 4x4 modes that it rules out, as kNoMode.
constexpr auto kRuledOut = [] {
  std::array<std::array<int, 9>, 16> table{};
  for (Edges edges = 0; edges < 16; ++edges) {
    for (int mode = 0; mode < 9; ++mode) {
      table[edges][mode] = has_edges(edges, kIntra4x4Needs[mode]) ? 0 : kNoMode;
    }
  }
  return table;
}();

int take_best(std::array<int, 9>& ranks) {
  int best = kNoMode;
  for (const int rank : ranks) best = std::min(best, rank);
  if (best != kNoMode) ranks[best % 16] = kNoMode;
  return best;
}

}  // namespace

void IntraSearch::Canvas::load_edges(const Plane& plane, int x, int y, int size, Edges edges) {
  const uint8_t* corner = plane.at(x, y);
  if (edges & kTopEdge) std::memcpy(at(0, -1), corner - plane.stride, size);
  if (edges & kTopRightEdge) std::memcpy(at(size, -1), corner - plane.stride + size, 4);
  if (edges & kTopLeftEdge) *at(-1, -1) = corner[-plane.stride - 1];
  if (edges & kLeftEdge) {
    for (int i = 0; i < size; ++i) *at(-1, i) = corner[i * plane.stride - 1];
  }
}

IntraSearch::IntraSearch(const Site& site, const Frame& frame)
    : site_(site), frame_(frame), edges_(macroblock_edges(site.intra_around)) {
  luma_.load_edges(frame.y(), 16 * site.x, 16 * site.y, 16, edges_);
}

Cost IntraSearch::code_16x16(Candidate& c, int limit) {
  uint8_t* samples = luma_.at(0, 0);
  int best = kNoMode;
  for (int mode = 0; mode < 4; ++mode) {
    if (!has_edges(edges_, kIntra16x16Needs[mode])) continue;
    site_.rebuild.predict_intra16x16[mode](samples, kStride, edges_);
    const int satd = site_.measure.satd[k16x16](site_.source.data, samples, samples, kStride);
    const int bits = unsigned_bits(1 + mode + 5 * site_.in_p_slice);
    best = std::min(best, ranked(16 * satd + site_.satd_lambda * bits, mode));
  }
  estimate_16x16_ = best / 16;
  if (estimate_16x16_ > limit) return kUnaffordable;
  c.parts = {MbType::kIntra16x16};
  c.luma_mode = best % 16;
  site_.rebuild.predict_intra16x16[c.luma_mode](samples, kStride, edges_);
  site_.measure.average[k16x16](c.samples.data, samples, samples, kStride);
  return code_intra16x16_luma(site_, c);
}

IntraSearch::CodedBlock IntraSearch::code_block(int x, int y, int mode, int mode_bits, int table) {
  uint8_t* samples = luma_.at(4 * x, 4 * y);
  site_.rebuild.predict_intra4x4[mode](samples, kStride, block_edges(edges_, x, y));
  alignas(32) int16_t coefficients[16];
  const int energy =
      site_.measure.transform4x4(coefficients, site_.source.at(4 * x, 4 * y), samples, kStride);
  const Quantiser& q = quantiser(site_.qp, kWholeBlock);
  CodedBlock block;
  BlockValue value{0, empty_block_bits(table)};
  if (site_.measure.quantise(block.levels, &block.mask, coefficients, 1, q.steps, kIntraRounding)) {
    value = settle_levels(block.levels, block.mask, coefficients, q, table, site_.lambda,
                          site_.effort.trellis);
  }
  block.mode = mode;
  block.bits = value.bits;
  block.error = error_cost(energy) - value.gain;
  block.cost = block.error + site_.lambda * (value.bits + mode_bits);
  return block;
}

void IntraSearch::rebuild_block(int x, int y, const CodedBlock& block, bool predicted) {
  uint8_t* samples = luma_.at(4 * x, 4 * y);
  if (!predicted) {
    site_.rebuild.predict_intra4x4[block.mode](samples, kStride, block_edges(edges_, x, y));
  }
  if (!block.mask) return;
  alignas(32) int16_t coefficients[16] = {};
  scatter_levels(coefficients, block.levels, block.mask, site_.qp);
  site_.rebuild.add_residual4x4(samples, kStride, coefficients);
}

Cost IntraSearch::code_4x4(Candidate& c, int limit) {
  IntraModeCache modes;
  modes.load(site_.intra_around);
  c.counts = site_.counts;
  c.pattern = 0;
  int estimate = site_.satd_lambda * kBlocksHeaderBits;
  const int whole_limit = estimate_16x16_ + estimate_16x16_ / 4;
  int quadrant_bits[4] = {};
  Cost error = 0;
  for (int i = 0; i < 16; ++i) {
    const int x = kBlockX[i], y = kBlockY[i], cell = luma_cell(x, y), index = 4 * y + x;
    const int predicted = modes.predict(cell);
    const Edges edges = block_edges(edges_, x, y);
    uint16_t satds[12];
    site_.measure.intra4x4_satds(satds, site_.source.at(4 * x, 4 * y), luma_.at(4 * x, 4 * y),
                                 kStride, edges);
    std::array<int, 9> ranks;
    for (int mode = 0; mode < 9; ++mode) {
      const int bits_cost = site_.satd_lambda * (mode == predicted ? 1 : 4);
      ranks[mode] = ranked(16 * satds[mode] + bits_cost, mode) | kRuledOut[edges][mode];
    }
    const int first = take_best(ranks);
    estimate += first / 16;
    // Against inter, the blocks so far may take only somewhat more than their share of the limit.
    if (estimate > std::min<int64_t>(int64_t{limit} * std::min(i + 4, 16) / 16, whole_limit)) {
      return kUnaffordable;
    }

    const int table = token_table(c.counts.predict(cell));
    const auto code = [&](int rank) {
      return code_block(x, y, rank % 16, rank % 16 == predicted ? 1 : 4, table);
    };
    CodedBlock best = code(first);
    int last_mode = best.mode;
    for (int trial = 1; trial < site_.effort.intra4x4_trials; ++trial) {
      const int next = take_best(ranks);
      if (next > first + first / 2) break;
      const CodedBlock rival = code(next);
      last_mode = rival.mode;
      if (rival.cost < best.cost) best = rival;
    }
    rebuild_block(x, y, best, last_mode == best.mode);

    std::memcpy(c.levels[index], best.levels, sizeof best.levels);
    c.masks[index] = best.mask;
    c.counts[cell] = static_cast<uint8_t>(level_count(best.mask));
    c.block_modes[index] = modes[cell] = static_cast<int8_t>(best.mode);
    c.predicted_modes[index] = static_cast<int8_t>(predicted);
    c.pattern |= (best.mask != 0) << (i / 4);
    quadrant_bits[i / 4] += best.bits;
    error += best.error;
  }
  c.parts = {MbType::kIntra4x4};
  site_.measure.average[k16x16](c.samples.data, luma_.at(0, 0), luma_.at(0, 0), kStride);
  c.luma_error = static_cast<int>(std::max<Cost>(error, 0) / error_cost(1));
  for (int i = 0; i < 4; ++i) error += c.pattern >> i & 1 ? site_.lambda * quadrant_bits[i] : 0;
  return error;
}

void IntraSearch::predict_chroma(Candidate& c) {
  Canvas planes[2];
  for (int i = 0; i < 2; ++i) {
    planes[i].load_edges(frame_.plane(1 + i), 8 * site_.x, 8 * site_.y, 8, edges_ & kCornerEdges);
  }
  int best = kNoMode;
  for (int mode = 0; mode < 4; ++mode) {
    if (!has_edges(edges_, kIntraChromaNeeds[mode])) continue;
    int estimate = site_.satd_lambda * unsigned_bits(mode);
    for (int i = 0; i < 2; ++i) {
      uint8_t* samples = planes[i].at(0, 0);
      site_.rebuild.predict_intra_chroma[mode](samples, kStride, edges_);
      estimate += 16 * site_.measure.satd[k8x8](site_.source.chroma(i), samples, samples, kStride);
    }
    if (estimate >= best) continue;
    best = estimate;
    c.chroma_mode = mode;
    for (int i = 0; i < 2; ++i) {
      site_.measure.average[k8x8](c.samples.chroma(i), planes[i].at(0, 0), planes[i].at(0, 0),
                                  kStride);
    }
  }
}

}  // namespace mendcast::encoder
