// Which parts of a macroblock's edges are filtered, and how hard (8.7.2.1), for inter macroblocks.
#pragma once

#include <cstring>

#include "kernels/kernels.hpp"
#include "picture/macroblock.hpp"

namespace mendcast {

// A bit for each luma 4x4 block, in raster order.
using BlockSet = unsigned;

inline BlockSet coded_blocks(const Macroblock& mb) {
  static_assert(std::endian::native == std::endian::little);
  const auto eight = [&](int first) {
    uint64_t counts;
    std::memcpy(&counts, &mb.coefficient_counts[first], sizeof counts);
    const uint64_t top_bits = (counts + 0x7f7f7f7f7f7f7f7f) & 0x8080808080808080;
    return static_cast<BlockSet>(top_bits * 0x0002040810204081 >> 56);
  };
  return eight(0) | eight(8) << 8;
}

// The blocks just after edge 0, 1, 2 or 3.
template <EdgeDirection Direction>
constexpr BlockSet blocks_after(int edge) {
  return Direction == kVerticalEdge ? 0x1111u << edge : 0xfu << 4 * edge;
}

// Those of them that are in `blocks`, as four bits along the edge.
template <EdgeDirection Direction>
constexpr unsigned along_edge(BlockSet blocks, int edge) {
  if (Direction == kHorizontalEdge) return blocks >> 4 * edge & 15;
  return (blocks >> edge & 0x1111) * 0x1248 >> 12 & 15;
}

// The blocks that have coefficients, or follow one that has: strength 2.
template <EdgeDirection Direction>
constexpr BlockSet beside_coefficients(BlockSet before, BlockSet here) {
  if (Direction == kHorizontalEdge) return (here | here << 4 | before >> 12) & 0xffff;
  return here | (here << 1 & 0xeeee) | (before >> 3 & 0x1111);
}

inline bool moves_apart(const Macroblock& p, int p_block, const Macroblock& q, int q_block) {
  const auto picture = [](const Macroblock& mb, int block) {
    return mb.reference_picture[block / 8 * 2 + block % 4 / 2];
  };
  const MotionVector a = p.motion[p_block], b = q.motion[q_block];
  return (picture(p, p_block) != picture(q, q_block)) | (static_cast<unsigned>(a.x - b.x + 3) > 6) |
         (static_cast<unsigned>(a.y - b.y + 3) > 6);
}

// The blocks after one edge whose motion differs from that before it: strength 1.
template <EdgeDirection Direction, int Edge>
BlockSet moving_apart(const Macroblock& p, const Macroblock& q) {
  constexpr int kAcross = Direction == kVerticalEdge ? 1 : 4, kAlong = 5 - kAcross;
  BlockSet blocks = 0;
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const int block = i * kAlong + Edge * kAcross;
    blocks |= BlockSet{moves_apart(p, i * kAlong + (Edge + 3) % 4 * kAcross, q, block)} << block;
  }
  return blocks;
}

inline bool moves_as_one(const Macroblock& mb) {
  return mb.type == MbType::kSkip || mb.type == MbType::kInter16x16;
}

template <EdgeDirection Direction>
BlockSet moving_apart_outside(const Macroblock& before, const Macroblock& mb) {
  if (moves_as_one(before) & moves_as_one(mb)) {
    return moves_apart(before, 0, mb, 0) ? blocks_after<Direction>(0) : 0;
  }
  return moving_apart<Direction, 0>(before, mb);
}

template <EdgeDirection Direction>
BlockSet moving_apart_inside(const Macroblock& mb) {
  if (moves_as_one(mb)) return 0;
  const BlockSet middle = moving_apart<Direction, 2>(mb, mb);
  if (mb.type != MbType::kInter8x8) return middle;
  return moving_apart<Direction, 1>(mb, mb) | middle | moving_apart<Direction, 3>(mb, mb);
}

}  // namespace mendcast
