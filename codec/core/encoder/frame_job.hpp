// What one pass over a frame is given, and what it gives back.
#pragma once

#include <memory>
#include <vector>

#include "encoder/effort.hpp"
#include "encoder/slice_writer.hpp"
#include "encoder/source.hpp"

namespace mendcast::encoder {

// Vectors have one entry for each macroblock unless they say otherwise.
struct CodedFrame {
  std::shared_ptr<Frame> frame;
  std::vector<NalUnit> slices;
  std::vector<int32_t> slice_index;
  std::vector<uint8_t> intra;
  std::vector<uint8_t> qp;
  std::vector<int32_t> bits;
  std::vector<MotionVector> motion;  // for each 8x8 block
  std::vector<int16_t> correction;   // what rate feedback added to the fine QP
  // The share of the prediction's error that is still there, in 256ths; zero for intra.
  std::vector<int16_t> inherited;

  // Only for the next pass.
  struct Settled {
    int32_t error = 0;
    int16_t fine_qp = 0;
  };
  std::vector<Settled> settled;  // skips that won against a full search
  std::vector<int32_t> row_work;
};

// The arrays have one entry for each macroblock; all but fine_qp may be null.
struct FrameJob {
  Source source;
  FrameHeader header;
  Effort effort;
  const CodedFrame* reference = nullptr;  // null for an IDR
  const CodedFrame* previous = nullptr;   // the last frame or pass, for hints
  const int16_t* fine_qp = nullptr;
  int qp_tolerance = 0;  // in fine steps: how far off the running QP may be and still be kept
  const bool* force_intra = nullptr;
  const float* inter_penalty = nullptr;
  const uint32_t* hidden = nullptr;
  int clean_rows = 0;
  bool slice_per_row = false;
  int slice_cap = 0;  // in bytes; 0 for none
  // With these, the QPs are corrected on the way so that the frame takes target_bits.
  const int32_t* expected_bits = nullptr;  // at fine_qp, in 16ths
  int64_t target_bits = 0;
  bool strict_target = false;  // size matters more than an even QP
};

}  // namespace mendcast::encoder
