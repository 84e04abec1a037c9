// The vector twins of kernels/filters.cpp. Each lane is one line across the edge: sixteen of luma,
// or eight of U and eight of V.
#pragma once

#include "kernels/kernels.hpp"
#include "simd/lanes.hpp"

namespace mendcast {
namespace {

// The samples on one side of an edge, from the nearest.
struct EdgeSide {
  Words s0, s1, s2, s3;
};

struct Edge {
  EdgeSide p, q;
};

// `low` and `high` point at the first q0 sample of each half of the lanes.
template <EdgeDirection Direction, bool Adjacent>
struct EdgeSamples {
  uint8_t* low;
  uint8_t* high;
  ptrdiff_t stride;

  [[gnu::always_inline]] Edge load() const {
    if constexpr (Direction == kHorizontalEdge) {
      return {{line(-1), line(-2), line(-3), line(-4)}, {line(0), line(1), line(2), line(3)}};
    }
    const auto two_lines = [&](int y) {
      const ptrdiff_t at = y * stride - 4;
      return zip_low<8>(load_words(low + at, high + at),
                        load_words(low + at + stride, high + at + stride));
    };
    const Words a = two_lines(0), b = two_lines(2), c = two_lines(4), d = two_lines(6);
    const Words upper_p = zip_low<16>(a, b), upper_q = zip_high<16>(a, b);
    const Words lower_p = zip_low<16>(c, d), lower_q = zip_high<16>(c, d);
    const Words p32 = zip_low<32>(upper_p, lower_p), p10 = zip_high<32>(upper_p, lower_p);
    const Words q01 = zip_low<32>(upper_q, lower_q), q23 = zip_high<32>(upper_q, lower_q);
    const auto first = [](Words bytes) { return zip_low<8>(bytes, splat(0)); };
    const auto second = [](Words bytes) { return zip_high<8>(bytes, splat(0)); };
    return {{second(p10), first(p10), second(p32), first(p32)},
            {first(q01), second(q01), first(q23), second(q23)}};
  }

  // Writes Depth samples on each side. Only s0 may be out of range.
  template <int Depth>
  [[gnu::always_inline]] void store(const Edge& edge) const {
    const auto& [p, q] = edge;
    if constexpr (Direction == kHorizontalEdge) {
      store_line(-1, p.s0), store_line(0, q.s0);
      if constexpr (Depth > 1) store_line(-2, p.s1), store_line(1, q.s1);
      if constexpr (Depth > 2) store_line(-3, p.s2), store_line(2, q.s2);
    } else if constexpr (Depth == 1) {
      store_rows<2>(0, pair(clip_samples(p.s0), clip_samples(q.s0)));
    } else if constexpr (Depth == 2) {
      const Words left = pair(p.s1, clip_samples(p.s0)), right = pair(clip_samples(q.s0), q.s1);
      store_rows<4>(0, zip_low<16>(left, right));
      store_rows<4>(4, zip_high<16>(left, right));
    } else {
      const Words a = pair(p.s3, p.s2), b = pair(p.s1, p.s0);
      const Words c = pair(q.s0, q.s1), d = pair(q.s2, q.s3);
      store_rows<8>(0, zip_low<32>(zip_low<16>(a, b), zip_low<16>(c, d)));
      store_rows<8>(2, zip_high<32>(zip_low<16>(a, b), zip_low<16>(c, d)));
      store_rows<8>(4, zip_low<32>(zip_high<16>(a, b), zip_high<16>(c, d)));
      store_rows<8>(6, zip_high<32>(zip_high<16>(a, b), zip_high<16>(c, d)));
    }
  }

  static Words pair(Words left, Words right) { return left | right << 8; }

  Words line(int y) const {
    const ptrdiff_t at = y * stride;
    return widen(Adjacent ? load_bytes(low + at) : load_bytes(low + at, high + at));
  }

  void store_line(int y, Words samples) const {
    if constexpr (Adjacent) return store_bytes(low + y * stride, narrow(samples));
    store_halves<8>(low + y * stride, high + y * stride, narrow(samples));
  }

  template <int Size>
  void store_rows(int y, Words rows) const {
    store_lines<Size>(low + y * stride - Size / 2, stride, low_half(rows));
    store_lines<Size>(high + y * stride - Size / 2, stride, high_half(rows));
  }
};

template <EdgeDirection Direction>
EdgeSamples<Direction, true> luma_edge(uint8_t* q, ptrdiff_t stride) {
  return {q, q + (Direction == kVerticalEdge ? 8 * stride : 8), stride};
}

// Each lane gets the limit that `indices` names, with its sign.
inline Words spread_limits(const int8_t* limits, Bytes indices) {
  uint32_t four;
  __builtin_memcpy(&four, limits, 4);
  return (widen(pick(bytes_of(four, 0), indices)) << 8) >> 8;
}

inline Words looks_blocky(const Edge& e, int alpha, int beta) {
  return (distance(e.p.s0, e.q.s0) < splat(alpha)) &
         (max(distance(e.p.s1, e.p.s0), distance(e.q.s1, e.q.s0)) < splat(beta));
}

inline Words is_smooth(const EdgeSide& side, int beta) {
  return distance(side.s2, side.s0) < splat(beta);
}

inline Words edge_change(const Edge& e, Words limit) {
  return clamp(round_shift<3>(((e.q.s0 - e.p.s0) << 2) + e.p.s1 - e.q.s1), limit);
}

inline void close_edge(Edge& e, Words change) {
  e.p.s0 = e.p.s0 + change;
  e.q.s0 = e.q.s0 - change;
}

inline Words shallow_smoothing(const EdgeSide& side, const EdgeSide& other) {
  return round_shift<2>(side.s1 + side.s1 + side.s0 + other.s1);
}

inline EdgeSide smooth_side(const EdgeSide& s, const EdgeSide& other, Words active, Words deep) {
  const Words inner = s.s1 + s.s0 + other.s0, outer = s.s2 + inner;
  const Words shallow = select(active, shallow_smoothing(s, other), s.s0);
  return {select(deep, round_shift<3>(outer + inner + other.s1), shallow),
          select(deep, round_shift<2>(outer), s.s1),
          select(deep, round_shift<3>(((s.s3 + s.s2) << 1) + outer), s.s2), s.s3};
}

template <EdgeDirection Direction>
void filter_luma(uint8_t* q, ptrdiff_t stride, int alpha, int beta, const int8_t* limits) {
  const auto samples = luma_edge<Direction>(q, stride);
  Edge e = samples.load();
  const Words limit = spread_limits(limits, bytes_of(0x0101010100000000, 0x0303030302020202));
  const Words active = looks_blocky(e, alpha, beta) & (splat(-1) < limit);
  const Words p_smooth = is_smooth(e.p, beta) & active, q_smooth = is_smooth(e.q, beta) & active;
  const Words change = edge_change(e, (limit & active) - p_smooth - q_smooth);
  const Words middle = average(e.p.s0, e.q.s0);
  e.p.s1 = e.p.s1 + clamp(((e.p.s2 + middle) >> 1) - e.p.s1, limit & p_smooth);
  e.q.s1 = e.q.s1 + clamp(((e.q.s2 + middle) >> 1) - e.q.s1, limit & q_smooth);
  close_edge(e, change);
  samples.template store<2>(e);
}

template <EdgeDirection Direction>
void filter_luma_strong(uint8_t* q, ptrdiff_t stride, int alpha, int beta) {
  const auto samples = luma_edge<Direction>(q, stride);
  const Edge e = samples.load();
  const Words active = looks_blocky(e, alpha, beta);
  const Words small_gap = active & (distance(e.p.s0, e.q.s0) < splat((alpha >> 2) + 2));
  samples.template store<3>({smooth_side(e.p, e.q, active, small_gap & is_smooth(e.p, beta)),
                             smooth_side(e.q, e.p, active, small_gap & is_smooth(e.q, beta))});
}

template <EdgeDirection Direction>
void filter_chroma(uint8_t* u, uint8_t* v, ptrdiff_t stride, int alpha, int beta,
                   const int8_t* limits) {
  const EdgeSamples<Direction, false> samples{u, v, stride};
  Edge e = samples.load();
  const Words limit = spread_limits(limits, bytes_of(0x0303020201010000, 0x0303020201010000));
  close_edge(e, edge_change(e, (limit + splat(1)) & looks_blocky(e, alpha, beta)));
  samples.template store<1>(e);
}

template <EdgeDirection Direction>
void filter_chroma_strong(uint8_t* u, uint8_t* v, ptrdiff_t stride, int alpha, int beta) {
  const EdgeSamples<Direction, false> samples{u, v, stride};
  Edge e = samples.load();
  const Words active = looks_blocky(e, alpha, beta);
  const Words p0 = select(active, shallow_smoothing(e.p, e.q), e.p.s0);
  e.q.s0 = select(active, shallow_smoothing(e.q, e.p), e.q.s0);
  e.p.s0 = p0;
  samples.template store<1>(e);
}

template <EdgeDirection Direction>
void install_filters(Kernels& table) {
  table.filter_luma[Direction] = filter_luma<Direction>;
  table.filter_luma_strong[Direction] = filter_luma_strong<Direction>;
  table.filter_chroma[Direction] = filter_chroma<Direction>;
  table.filter_chroma_strong[Direction] = filter_chroma_strong<Direction>;
}

}  // namespace
}  // namespace mendcast
