#include "deblock/deblock.hpp"

#include <cstdlib>

#include "kernels/kernels.hpp"
#include "tables/deblock.hpp"
#include "tables/quantiser.hpp"

namespace mendcast {
namespace {

using Strengths = std::array<uint8_t, 4>;
constexpr uint8_t kStrongest = 4;

int filter_qp(const Macroblock& mb) { return mb.type == MbType::kPcm ? 0 : mb.qp; }

int quadrant_of(int block) { return block / 8 * 2 + block % 4 / 2; }

uint8_t inter_strength(const Macroblock& p, int p_block, const Macroblock& q, int q_block) {
  if (p.coefficient_counts[p_block] | q.coefficient_counts[q_block]) return 2;
  const MotionVector a = p.motion[p_block], b = q.motion[q_block];
  return p.reference_picture[quadrant_of(p_block)] != q.reference_picture[quadrant_of(q_block)] ||
         std::abs(a.x - b.x) >= 4 || std::abs(a.y - b.y) >= 4;
}

Strengths edge_strengths(const Macroblock& p, const Macroblock& q, EdgeDirection direction,
                         int edge) {
  Strengths strengths;
  if (p.intra() || q.intra()) {
    strengths.fill(edge == 0 ? kStrongest : 3);
    return strengths;
  }
  const int across = direction == kVerticalEdge ? 1 : 4, along = 5 - across;
  for (int i = 0; i < 4; ++i) {
    strengths[i] =
        inter_strength(p, i * along + (edge + 3) % 4 * across, q, i * along + edge * across);
  }
  return strengths;
}

struct Thresholds {
  Thresholds(int p_qp, int q_qp, DeblockSettings settings, Strengths strengths) {
    const int qp = (p_qp + q_qp + 1) >> 1;
    const int index = std::clamp(qp + settings.alpha_offset, 0, kMaxQp);
    alpha = kAlpha[index];
    beta = kBeta[std::clamp(qp + settings.beta_offset, 0, kMaxQp)];
    for (int i = 0; i < 4; ++i) {
      limits[i] = strengths[i] % kStrongest ? kClipLimit[index][strengths[i] - 1] : int8_t{-1};
    }
  }

  int alpha, beta;
  int8_t limits[4];
};

void filter_edge(const Kernels& k, const Frame& frame, int mb_x, int mb_y, const Macroblock& p,
                 const Macroblock& q, EdgeDirection direction, int edge) {
  const Strengths strengths = edge_strengths(p, q, direction, edge);
  if (std::bit_cast<uint32_t>(strengths) == 0) return;
  const int x = 16 * mb_x + (direction == kVerticalEdge ? 4 * edge : 0);
  const int y = 16 * mb_y + (direction == kVerticalEdge ? 0 : 4 * edge);
  const bool strong = strengths[0] == kStrongest;

  const Thresholds luma(filter_qp(p), filter_qp(q), q.deblock, strengths);
  uint8_t* samples = frame.y().at(x, y);
  if (strong) {
    k.filter_luma_strong[direction](samples, frame.y().stride, luma.alpha, luma.beta);
  } else {
    k.filter_luma[direction](samples, frame.y().stride, luma.alpha, luma.beta, luma.limits);
  }
  if (edge % 2) return;

  const int offset = q.deblock.chroma_qp_offset;
  const Thresholds chroma(chroma_qp(filter_qp(p), offset), chroma_qp(filter_qp(q), offset),
                          q.deblock, strengths);
  uint8_t* u = frame.u().at(x / 2, y / 2);
  uint8_t* v = frame.v().at(x / 2, y / 2);
  if (strong) {
    k.filter_chroma_strong[direction](u, v, frame.u().stride, chroma.alpha, chroma.beta);
  } else {
    k.filter_chroma[direction](u, v, frame.u().stride, chroma.alpha, chroma.beta, chroma.limits);
  }
}

bool filters_towards(const Macroblock& mb, const Macroblock& neighbour) {
  return mb.deblock.mode == DeblockMode::kInsideSlice ? neighbour.slice == mb.slice
                                                      : neighbour.slice != kNoSlice;
}

}  // namespace

void deblock_row(const Frame& frame, const MacroblockMap& map, int mb_y) {
  const Kernels& k = kernels();
  for (int mb_x = 0; mb_x < map.columns(); ++mb_x) {
    const Macroblock& mb = map.at(mb_x, mb_y);
    if (mb.slice == kNoSlice || mb.deblock.mode == DeblockMode::kOff) continue;
    for (const EdgeDirection direction : {kVerticalEdge, kHorizontalEdge}) {
      const int x = mb_x - (direction == kVerticalEdge), y = mb_y - (direction == kHorizontalEdge);
      if (x >= 0 && y >= 0 && filters_towards(mb, map.at(x, y))) {
        filter_edge(k, frame, mb_x, mb_y, map.at(x, y), mb, direction, 0);
      }
      if (mb.type == MbType::kSkip) continue;
      for (int edge = 1; edge < 4; ++edge)
        filter_edge(k, frame, mb_x, mb_y, mb, mb, direction, edge);
    }
  }
}

}  // namespace mendcast
