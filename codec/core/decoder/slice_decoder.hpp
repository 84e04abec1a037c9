// Reads the macroblocks of one slice and rebuilds their samples, before deblocking (7.3.4, 7.3.5).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/kernels.hpp"
#include "picture/frame.hpp"
#include "picture/neighbour_cache.hpp"
#include "syntax/bit_reader.hpp"
#include "syntax/slice_header.hpp"

namespace mendcast::decoder {

struct Slice {
  syntax::NalUnit unit;
  syntax::SliceHeader header;
};

// One entry of the reference list, never null.
struct PredictionSource {
  const Frame* frame;
  uint8_t identity;  // equal for the same picture in every slice of the frame
};

struct SliceOutcome {
  bool sound = false;            // it parsed to its stop bit with no fault
  int macroblocks = 0;           // how many it wrote to, a faulty last one included
  uint32_t used_references = 0;  // a bit for each list entry
};

class SliceDecoder {
 public:
  SliceDecoder(const Slice& slice, int32_t number, std::span<const PredictionSource> sources,
               const Frame& frame, MacroblockMap& map);

  // `groups` is the slice group of each macroblock, or empty for one group. Macroblocks before a
  // fault are kept.
  SliceOutcome decode(const std::vector<uint8_t>& groups);

 private:
  // In 4x4 blocks.
  struct Partition {
    int x, y, width, height;
  };

  void decode_all(const std::vector<uint8_t>& groups);
  void begin_macroblock();
  void end_macroblock(const std::vector<uint8_t>& groups);
  void decode_coded();
  void read_qp_change();

  void decode_skipped();
  void decode_whole(MotionVector mv, int reference);
  void decode_halves_or_quadrants(int type);
  MotionVector read_vector(MotionVector guess);
  void decode_inter(int type);
  void decode_quadrants(bool all_from_first_reference);
  int read_reference();
  void decode_partition(Partition part, int reference);

  void decode_intra(int type);
  void decode_pcm();
  void decode_intra4x4(const Neighbours& usable);
  void decode_intra16x16(int type, Edges edges);
  void read_intra4x4_modes(const Neighbours& usable);
  void predict_chroma(Edges edges);

  void add_inter_residual(int pattern);
  void add_intra4x4_residual(int block);
  void add_intra16x16_residual(bool has_ac);
  void add_chroma_residual(int pattern);

  uint8_t* luma(int block_x, int block_y) const {
    return frame_.y().at(16 * x_ + 4 * block_x, 16 * y_ + 4 * block_y);
  }
  uint8_t* chroma(int plane) const { return frame_.plane(1 + plane).at(8 * x_, 8 * y_); }

  const Kernels& kernels_ = kernels();
  const syntax::SliceHeader& header_;
  const int32_t number_;
  const std::span<const PredictionSource> sources_;
  const Frame& frame_;
  MacroblockMap& map_;
  const DeblockSettings deblock_;
  syntax::BitReader bits_;
  SliceOutcome outcome_;
  int qp_;

  int address_, x_, y_;
  Macroblock* macroblock_ = nullptr;  // null between macroblocks
  Neighbours around_;
  CountCache counts_;
  IntraModeCache modes_;
  MotionCache motion_;
  alignas(32) std::array<int16_t, 64> blocks_{};  // four blocks, zero when not in use
};

}  // namespace mendcast::decoder
