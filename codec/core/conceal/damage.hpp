// A deblocked frame with holes, and what else a concealment method may look at.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "picture/frame.hpp"
#include "picture/macroblock.hpp"

namespace mendcast::conceal {

// A macroblock's column and row.
struct Place {
  int x, y;
};

struct Damage {
  std::shared_ptr<Frame> frame;
  std::shared_ptr<const Frame> previous;  // what the vectors point into; null for a first frame
  int columns = 0, rows = 0;
  bool intra_frame = false;
  // One for each macroblock. A method sets `intra` where it conceals without motion.
  std::vector<uint8_t> lost, intra, previous_intra;
  // One for each 8x8 block. A method records in `motion` the vectors that it used.
  std::vector<MotionVector> motion, previous_motion;

  bool contains(Place at) const { return at.x >= 0 && at.x < columns && at.y >= 0 && at.y < rows; }
  int address(Place at) const { return at.y * columns + at.x; }
  int block_address(int block_x, int block_y) const { return block_y * 2 * columns + block_x; }
  bool all_lost() const;

  void set_motion(Place at, MotionVector mv);

  // Copies the macroblock from `previous`, which must be there, and records the vector.
  void copy_with_motion(Place at, MotionVector mv);

  // Copies every hole from `previous` by the vectors in `motion`, or paints it grey.
  void fill_holes();
};

}  // namespace mendcast::conceal
