// Chooses and codes the intra modes of one macroblock.
#pragma once

#include "encoder/candidate.hpp"
#include "picture/frame.hpp"

namespace mendcast::encoder {

class IntraSearch {
 public:
  // `frame` holds the neighbours, not yet deblocked.
  IntraSearch(const Site& site, const Frame& frame);

  // Each gives up, and returns kUnaffordable, when its estimate of SATD and bits passes `limit`.
  // Otherwise it returns the cost of the luma. 16x16 comes first.
  Cost code_16x16(Candidate& candidate, int limit);
  Cost code_4x4(Candidate& candidate, int limit);

  // What code_16x16 estimated.
  int estimate_16x16() const { return estimate_16x16_; }

  void predict_chroma(Candidate& candidate);

 private:
  static constexpr ptrdiff_t kStride = 32;

  // A block's own samples with the edges around them.
  struct alignas(32) Canvas {
    uint8_t* at(int x, int y) { return data + (y + 2) * kStride + 8 + x; }
    void load_edges(const Plane& plane, int x, int y, int size, Edges edges);

    uint8_t data[20 * kStride] = {};
  };

  struct CodedBlock {
    alignas(32) int16_t levels[16];
    LevelMask mask = 0;
    int mode = 0;
    int bits = 0;
    Cost error = 0;
    Cost cost = kUnaffordable;
  };

  CodedBlock code_block(int x, int y, int mode, int mode_bits, int table);
  void rebuild_block(int x, int y, const CodedBlock& block, bool predicted);

  const Site& site_;
  const Frame& frame_;
  const Edges edges_;
  Canvas luma_;
  int estimate_16x16_ = 0;
};

}  // namespace mendcast::encoder
