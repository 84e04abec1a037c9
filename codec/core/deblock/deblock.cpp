#include "deblock/deblock.hpp"

#include "deblock/strengths.hpp"
#include "tables/deblock.hpp"
#include "tables/quantiser.hpp"

namespace mendcast {
namespace {

// tC0 for the four quarters of an edge, or -1.
using Limits = std::array<int8_t, 4>;

// Four bits as four bytes of all ones or zeros.
constexpr auto kByteMasks = [] {
  std::array<uint32_t, 16> masks{};
  for (unsigned bits = 0; bits < 16; ++bits) masks[bits] = (bits * 0x204081 & 0x01010101) * 255;
  return masks;
}();

int filter_qp(const Macroblock& mb) { return mb.type == MbType::kPcm ? 0 : mb.qp; }

struct Thresholds {
  Thresholds() = default;
  Thresholds(int p_qp, int q_qp, DeblockSettings settings) {
    const int qp = (p_qp + q_qp + 1) >> 1;
    const int index = std::clamp(qp + settings.alpha_offset, 0, kMaxQp);
    alpha = kAlpha[index];
    beta = kBeta[std::clamp(qp + settings.beta_offset, 0, kMaxQp)];
    for (int i = 0; i < 3; ++i) by_strength[i] = kClipLimit[index][i] * 0x01010101u;
  }

  Limits intra_limits() const { return std::bit_cast<Limits>(by_strength[2]); }

  Limits inter_limits(unsigned coded_quarters, unsigned moving_quarters) const {
    const uint32_t coded = kByteMasks[coded_quarters], moving = kByteMasks[moving_quarters];
    return std::bit_cast<Limits>((by_strength[1] & coded) | ((by_strength[0] | ~moving) & ~coded));
  }

  int alpha, beta;
  uint32_t by_strength[3];  // tC0 in every byte
};

// The thresholds between two macroblocks. QP seldom changes, so the last ones are kept.
class EdgeThresholds {
 public:
  void update(const Macroblock& p, const Macroblock& q) {
    const int p_qp = filter_qp(p), q_qp = filter_qp(q), offset = q.deblock.chroma_qp_offset;
    const uint64_t key = uint64_t{std::bit_cast<uint32_t>(q.deblock)} << 16 | p_qp << 8 | q_qp;
    if (key == key_) return;
    key_ = key;
    luma = {p_qp, q_qp, q.deblock};
    chroma = {chroma_qp(p_qp, offset), chroma_qp(q_qp, offset), q.deblock};
  }

  Thresholds luma{}, chroma{};

 private:
  uint64_t key_ = UINT64_MAX;
};

class RowFilter {
 public:
  RowFilter(const Frame& frame, int mb_y)
      : y_(frame.y().at(0, 16 * mb_y)),
        u_(frame.u().at(0, 8 * mb_y)),
        v_(frame.v().at(0, 8 * mb_y)),
        luma_stride_(frame.y().stride),
        chroma_stride_(frame.u().stride) {}

  void move_right() { y_ += 16, u_ += 8, v_ += 8; }

  // `before` is the macroblock across edge 0; null leaves that edge alone.
  template <EdgeDirection Direction>
  void filter(const Macroblock* before, const Macroblock& mb, BlockSet coded) {
    if (before && (before->intra() || mb.intra())) {
      filter_strongly<Direction>(*before, mb);
    } else if (before) {
      const BlockSet beside = beside_coefficients<Direction>(coded_blocks(*before), coded);
      const BlockSet moving = moving_apart_outside<Direction>(*before, mb);
      if ((beside | moving) & blocks_after<Direction>(0)) {
        outer_[Direction].update(*before, mb);
        filter_inter_edge<Direction, 0>(outer_[Direction], beside, moving);
      }
    }
    if (mb.intra()) return filter_inside_intra<Direction>(mb);
    const BlockSet beside = beside_coefficients<Direction>(0, coded);
    const BlockSet moving = moving_apart_inside<Direction>(mb);
    const BlockSet any = beside | moving;
    if (!any) return;
    inner_.update(mb, mb);
    if (any & blocks_after<Direction>(1)) filter_inter_edge<Direction, 1>(inner_, beside, moving);
    if (any & blocks_after<Direction>(2)) filter_inter_edge<Direction, 2>(inner_, beside, moving);
    if (any & blocks_after<Direction>(3)) filter_inter_edge<Direction, 3>(inner_, beside, moving);
  }

 private:
  template <EdgeDirection Direction>
  void filter_strongly(const Macroblock& before, const Macroblock& mb) {
    outer_[Direction].update(before, mb);
    const Thresholds &luma = outer_[Direction].luma, &chroma = outer_[Direction].chroma;
    k_.filter_luma_strong[Direction](y_, luma_stride_, luma.alpha, luma.beta);
    k_.filter_chroma_strong[Direction](u_, v_, chroma_stride_, chroma.alpha, chroma.beta);
  }

  template <EdgeDirection Direction>
  void filter_inside_intra(const Macroblock& mb) {
    inner_.update(mb, mb);
    for (int edge = 1; edge < 4; ++edge) {
      filter_luma<Direction>(edge, inner_.luma, inner_.luma.intra_limits());
    }
    filter_chroma<Direction>(2, inner_.chroma, inner_.chroma.intra_limits());
  }

  template <EdgeDirection Direction, int Edge>
  void filter_inter_edge(const EdgeThresholds& at, BlockSet beside, BlockSet moving) const {
    const unsigned coded = along_edge<Direction>(beside, Edge);
    const unsigned apart = along_edge<Direction>(moving, Edge);
    filter_luma<Direction>(Edge, at.luma, at.luma.inter_limits(coded, apart));
    if (Edge % 2) return;
    filter_chroma<Direction>(Edge, at.chroma, at.chroma.inter_limits(coded, apart));
  }

  template <EdgeDirection Direction>
  void filter_luma(int edge, const Thresholds& at, Limits limits) const {
    uint8_t* samples = y_ + 4 * edge * (Direction == kVerticalEdge ? 1 : luma_stride_);
    k_.filter_luma[Direction](samples, luma_stride_, at.alpha, at.beta, limits.data());
  }

  template <EdgeDirection Direction>
  void filter_chroma(int edge, const Thresholds& at, Limits limits) const {
    const ptrdiff_t offset = 2 * edge * (Direction == kVerticalEdge ? 1 : chroma_stride_);
    k_.filter_chroma[Direction](u_ + offset, v_ + offset, chroma_stride_, at.alpha, at.beta,
                                limits.data());
  }

  const Kernels& k_ = kernels();
  uint8_t *y_, *u_, *v_;
  const ptrdiff_t luma_stride_, chroma_stride_;
  EdgeThresholds inner_, outer_[2];
};

const Macroblock* if_filtered(const Macroblock& mb, const Macroblock& neighbour) {
  const bool filtered = mb.deblock.mode == DeblockMode::kInsideSlice ? neighbour.slice == mb.slice
                                                                     : neighbour.slice != kNoSlice;
  return filtered ? &neighbour : nullptr;
}

}  // namespace

void deblock_row(const Frame& frame, const MacroblockMap& map, int mb_y) {
  RowFilter row(frame, mb_y);
  for (int mb_x = 0; mb_x < map.columns(); ++mb_x, row.move_right()) {
    const Macroblock& mb = map.at(mb_x, mb_y);
    if (mb.slice == kNoSlice || mb.deblock.mode == DeblockMode::kOff) continue;
    const BlockSet coded = coded_blocks(mb);
    const Macroblock* left = mb_x > 0 ? if_filtered(mb, map.at(mb_x - 1, mb_y)) : nullptr;
    const Macroblock* top = mb_y > 0 ? if_filtered(mb, map.at(mb_x, mb_y - 1)) : nullptr;
    row.filter<kVerticalEdge>(left, mb, coded);
    row.filter<kHorizontalEdge>(top, mb, coded);
  }
}

}  // namespace mendcast
