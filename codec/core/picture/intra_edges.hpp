// Which samples around a block intra prediction may read, and which modes that allows.
#pragma once

#include <array>
#include <cstdint>

#include "picture/macroblock.hpp"

namespace mendcast {

// A set of these bits.
using Edges = unsigned;
inline constexpr Edges kLeftEdge = 1;
inline constexpr Edges kTopEdge = 2;
inline constexpr Edges kTopLeftEdge = 4;
inline constexpr Edges kTopRightEdge = 8;
inline constexpr Edges kCornerEdges = kLeftEdge | kTopEdge | kTopLeftEdge;

// The edges that each mode needs, by the mode's number in the standard.
inline constexpr std::array<Edges, 9> kIntra4x4Needs = {kTopEdge,     kLeftEdge,    0,
                                                        kTopEdge,     kCornerEdges, kCornerEdges,
                                                        kCornerEdges, kTopEdge,     kLeftEdge};
inline constexpr std::array<Edges, 4> kIntra16x16Needs = {kTopEdge, kLeftEdge, 0, kCornerEdges};
inline constexpr std::array<Edges, 4> kIntraChromaNeeds = {0, kLeftEdge, kTopEdge, kCornerEdges};

constexpr bool has_edges(Edges present, Edges needed) { return (present & needed) == needed; }

// Takes Neighbours::for_intra.
inline Edges macroblock_edges(const Neighbours& around) {
  return (around.left ? kLeftEdge : 0) | (around.top ? kTopEdge : 0) |
         (around.top_left ? kTopLeftEdge : 0) | (around.top_right ? kTopRightEdge : 0);
}

// The edges of the luma block in column x and row y of a macroblock.
constexpr Edges block_edges(Edges macroblock, int x, int y) {
  const bool left = x > 0 || (macroblock & kLeftEdge);
  const bool top = y > 0 || (macroblock & kTopEdge);
  const bool top_left = x > 0 ? top : y > 0 ? left : (macroblock & kTopLeftEdge) != 0;
  const bool top_right = y == 0 ? (macroblock & (x == 3 ? kTopRightEdge : kTopEdge)) != 0
                                : x != 3 && !(x == 1 && y % 2);
  return (left ? kLeftEdge : 0) | (top ? kTopEdge : 0) | (top_left ? kTopLeftEdge : 0) |
         (top_right ? kTopRightEdge : 0);
}

}  // namespace mendcast
