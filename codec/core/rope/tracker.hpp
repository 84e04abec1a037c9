// ROPE, the recursive optimal per-pixel estimate, in terms of the drift: the decoder's luma minus
// the encoder's. Its mean is kept for each sample, and its mean square for each 4x4 cell.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "picture/macroblock.hpp"
#include "rope/field.hpp"
#include "rope/moments.hpp"

namespace mendcast::rope {

struct Luma {
  Samples samples;
  int width, height;
};

// One way in which lost macroblocks may be concealed: by a copy from the previous frame.
struct Guess {
  const MotionVector* motion;  // for each 8x8 block
  const float* chance;         // for each macroblock: that it is lost and concealed this way
};

struct CodedFrame {
  Luma source;           // may be cropped
  Luma coded, previous;  // the encoder's reconstructions, in whole macroblocks
  const MotionVector* motion;
  const bool* intra;
};

// Squared errors, summed over each macroblock's visible samples.
struct Estimate {
  std::vector<float> quantisation;  // source against the encoder's reconstruction
  std::vector<float> drift;         // the encoder's against the decoder's, expected
  std::vector<float> inherited;     // the drift if the macroblock arrives
  std::vector<float> total;         // source against the decoder's, expected
};

class Tracker {
 public:
  // `blur` is the share of the drift's energy that interpolation removes, in each direction in
  // which a vector is fractional.
  Tracker(int rows, int columns, float blur, InstructionSet set);

  int rows() const { return rows_; }
  int columns() const { return columns_; }

  Estimate advance(const CodedFrame& frame, std::span<const Guess> guesses);
  void clear();

 private:
  using Vectors = std::array<MotionVector, 4>;

  struct Moments {
    alignas(32) int16_t means[256];
    alignas(16) float squares[16];
  };

  struct State {
    Field<int16_t> means;
    Field<float> squares;
  };

  Vectors vectors_at(const MotionVector* motion, int column, int row) const;
  void carry(Moments& moments, int column, int row, const Vectors& vectors) const;
  float expect(Moments& moments, const CodedFrame& frame, std::span<const Guess> guesses,
               int column, int row) const;
  void record(Estimate& estimate, const Moments& moments, float inherited, const CodedFrame& frame,
              int column, int row);

  int rows_, columns_;
  float blur_;
  MomentKernels kernels_;
  State last_, next_;
};

}  // namespace mendcast::rope
