// What MacroblockParser tells its caller, as soon as each thing is read.
#pragma once

#include "picture/intra_edges.hpp"
#include "syntax/cavlc.hpp"

namespace mendcast::syntax {

// mb_type in a P slice (table 7-13).
enum class InterType { k16x16, k16x8, k8x16, k8x8, k8x8FromFirstReference };

// In 4x4 blocks.
struct Partition {
  int x, y, width, height;
};

struct ResidualBlock {
  int index;
  int token_table;
  int qp;  // of its plane
};

// A visitor hides the calls that it wants; none is virtual. Any of them may throw Malformed.
struct MacroblockVisitor {
  // `bits` stands right after mb_type.
  void inter_type(InterType, BitReader& /*bits*/) {}
  // One component of a vector.
  void vector_difference(int /*predicted*/, int /*difference*/) {}
  void partition(Partition, int /*reference*/, MotionVector) {}

  // 256 samples of luma, then 64 each of Cb and Cr.
  void pcm(const uint8_t* /*samples*/) {}
  // Comes just before the block's residual, and after that of the blocks it predicts from.
  void intra4x4(int /*block*/, int /*mode*/, Edges) {}
  void intra16x16(int /*mode*/, Edges) {}
  void intra_chroma(int /*mode*/, Edges) {}

  void qp_change(int /*change*/, int /*qp*/) {}
  // Every visitor has this one. It calls read_block, with the order and scale that it needs, and
  // returns TotalCoeff.
  template <BlockKind Kind>
  int read_residual(BitReader&, ResidualBlock) = delete;

  // Each says that an area's levels are all read. The first two come only if it has some.
  void intra4x4_residual(int /*block*/) {}
  void inter_residual(int /*quadrant*/) {}
  void intra16x16_residual(int /*quadrant*/, bool /*has_ac*/) {}
  void chroma_residual(int /*plane*/, bool /*has_ac*/) {}
};

}  // namespace mendcast::syntax
