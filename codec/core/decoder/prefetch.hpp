// Macroblocks walk along more lines at once than a CPU's own prefetcher follows.
#pragma once

#include "picture/frame.hpp"

namespace mendcast::decoder {

// Called for each macroblock of a row with its luma position, this asks in turn for every cache
// line two ahead. `x` and `y` must be inside the picture.
inline void prefetch_ahead(const Frame& frame, int mb_x, int x, int y) {
  constexpr int kAhead = 128;
  const Plane &luma = frame.y(), &u = frame.u();
  const uint8_t* line = luma.at(x + kAhead, y + mb_x % 4 * 4);
  for (int i = 0; i < 4; ++i) __builtin_prefetch(line + i * luma.stride);
  const ptrdiff_t offset = (y / 2 + mb_x % 8) * u.stride + x / 2 + kAhead / 2;
  __builtin_prefetch(u.data + offset);
  __builtin_prefetch(frame.v().data + offset);
}

}  // namespace mendcast::decoder
