// The deblocking filters for one edge (8.7.2.3 and 8.7.2.4). `q` is the first sample past the
// edge and `step` leads away from it.
#include <cstdlib>

#include "kernels/kernels.hpp"
#include "kernels/sample.hpp"

namespace mendcast {
namespace {

bool looks_blocky(const uint8_t* q, ptrdiff_t step, int alpha, int beta) {
  return std::abs(q[-step] - q[0]) < alpha && std::abs(q[-2 * step] - q[-step]) < beta &&
         std::abs(q[step] - q[0]) < beta;
}

int edge_change(const uint8_t* q, ptrdiff_t step) {
  return (4 * (q[0] - q[-step]) + q[-2 * step] - q[step] + 4) >> 3;
}

void close_edge(uint8_t* q, ptrdiff_t step, int change, int limit) {
  change = std::clamp(change, -limit, limit);
  q[-step] = clip_sample(q[-step] + change);
  q[0] = clip_sample(q[0] - change);
}

// Moves the second sample of a smooth side, and says whether the side was smooth.
bool soften_side(uint8_t* s, ptrdiff_t step, int middle, int beta, int limit) {
  if (std::abs(s[2 * step] - s[0]) >= beta) return false;
  const int change = (s[2 * step] + middle - 2 * s[step]) >> 1;
  s[step] = static_cast<uint8_t>(s[step] + std::clamp(change, -limit, limit));
  return true;
}

void smooth_side(uint8_t* s, ptrdiff_t step, int other0, int other1, bool deep) {
  const int s0 = s[0], s1 = s[step];
  if (!deep) {
    s[0] = static_cast<uint8_t>((2 * s1 + s0 + other1 + 2) >> 2);
    return;
  }
  const int s2 = s[2 * step], s3 = s[3 * step], inner = s1 + s0 + other0;
  s[0] = static_cast<uint8_t>((s2 + 2 * inner + other1 + 4) >> 3);
  s[step] = static_cast<uint8_t>((s2 + inner + 2) >> 2);
  s[2 * step] = static_cast<uint8_t>((2 * s3 + 3 * s2 + inner + 4) >> 3);
}

template <EdgeDirection Direction>
struct Steps {
  explicit Steps(ptrdiff_t stride)
      : across(Direction == kVerticalEdge ? 1 : stride),
        along(Direction == kVerticalEdge ? stride : 1) {}
  ptrdiff_t across, along;
};

template <EdgeDirection Direction>
void filter_luma(uint8_t* q, ptrdiff_t stride, int alpha, int beta, const int8_t* limits) {
  const auto [step, along] = Steps<Direction>(stride);
  for (int i = 0; i < 16; ++i, q += along) {
    const int limit = limits[i / 4];
    if (limit < 0 || !looks_blocky(q, step, alpha, beta)) continue;
    const int change = edge_change(q, step), middle = (q[-step] + q[0] + 1) >> 1;
    const int smooth_sides = soften_side(q - step, -step, middle, beta, limit) +
                             soften_side(q, step, middle, beta, limit);
    close_edge(q, step, change, limit + smooth_sides);
  }
}

template <EdgeDirection Direction>
void filter_luma_strong(uint8_t* q, ptrdiff_t stride, int alpha, int beta) {
  const auto [step, along] = Steps<Direction>(stride);
  for (int i = 0; i < 16; ++i, q += along) {
    if (!looks_blocky(q, step, alpha, beta)) continue;
    const int p0 = q[-step], p1 = q[-2 * step], q0 = q[0], q1 = q[step];
    const bool small_gap = std::abs(p0 - q0) < (alpha >> 2) + 2;
    smooth_side(q - step, -step, q0, q1, small_gap && std::abs(q[-3 * step] - p0) < beta);
    smooth_side(q, step, p0, p1, small_gap && std::abs(q[2 * step] - q0) < beta);
  }
}

template <EdgeDirection Direction>
void filter_chroma(uint8_t* u, uint8_t* v, ptrdiff_t stride, int alpha, int beta,
                   const int8_t* limits) {
  const auto [step, along] = Steps<Direction>(stride);
  for (uint8_t* q : {u, v}) {
    for (int i = 0; i < 8; ++i, q += along) {
      if (limits[i / 2] < 0 || !looks_blocky(q, step, alpha, beta)) continue;
      close_edge(q, step, edge_change(q, step), limits[i / 2] + 1);
    }
  }
}

template <EdgeDirection Direction>
void filter_chroma_strong(uint8_t* u, uint8_t* v, ptrdiff_t stride, int alpha, int beta) {
  const auto [step, along] = Steps<Direction>(stride);
  for (uint8_t* q : {u, v}) {
    for (int i = 0; i < 8; ++i, q += along) {
      if (!looks_blocky(q, step, alpha, beta)) continue;
      const int p0 = q[-step], p1 = q[-2 * step];
      smooth_side(q - step, -step, q[0], q[step], false);
      smooth_side(q, step, p0, p1, false);
    }
  }
}

template <EdgeDirection Direction>
void install_direction(Kernels& table) {
  table.filter_luma[Direction] = filter_luma<Direction>;
  table.filter_luma_strong[Direction] = filter_luma_strong<Direction>;
  table.filter_chroma[Direction] = filter_chroma<Direction>;
  table.filter_chroma_strong[Direction] = filter_chroma_strong<Direction>;
}

}  // namespace

void install_scalar_filters(Kernels& table) {
  install_direction<kVerticalEdge>(table);
  install_direction<kHorizontalEdge>(table);
}

}  // namespace mendcast
