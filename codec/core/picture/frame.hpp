// Padded, aligned 4:2:0 frames of whole macroblocks, and a pool that reuses their memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

namespace mendcast {

// Wide enough for a block that lies wholly outside the picture, with its filter taps.
inline constexpr int kLumaPadding = 32;
inline constexpr int kChromaPadding = 16;

// A view of samples; `data` is the top left one of the picture, inside the padding.
struct Plane {
  uint8_t* data = nullptr;
  ptrdiff_t stride = 0;
  int width = 0;
  int height = 0;
  int padding = 0;

  uint8_t* at(int x, int y) const { return data + y * stride + x; }

  // Repeats the edge samples of lines [first, end) into the padding beside, above and below them.
  void extend_borders(int first, int end) const;
};

// Owns the samples of one plane. Vector code may read 64 bytes past either end of the padding.
class PlaneBuffer {
 public:
  PlaneBuffer(int width, int height, int padding);
  const Plane& plane() const { return plane_; }

 private:
  std::unique_ptr<uint8_t[]> memory_;
  Plane plane_;
};

class Frame {
 public:
  Frame(int mb_columns, int mb_rows);

  int mb_columns() const { return y().width / 16; }
  int mb_rows() const { return y().height / 16; }
  const Plane& plane(int index) const { return buffers_[index].plane(); }
  const Plane& y() const { return plane(0); }
  const Plane& u() const { return plane(1); }  // u and v have the same stride
  const Plane& v() const { return plane(2); }

  void extend_borders() const { extend_borders(0, mb_rows()); }
  void extend_borders(int first_mb_row, int end_mb_row) const;
  void fill(uint8_t value) const;

 private:
  std::array<PlaneBuffer, 3> buffers_;
};

// Frames of one size. A frame goes back when its last owner lets go, on any thread, and may
// outlive the pool. Copies of a pool share their spare frames.
class FramePool {
 public:
  FramePool(int mb_columns, int mb_rows);

  // The samples are whatever the frame held last.
  std::shared_ptr<Frame> acquire() const;

 private:
  struct Spares {
    std::mutex mutex;
    std::vector<std::unique_ptr<Frame>> frames;
  };

  int mb_columns_;
  int mb_rows_;
  std::shared_ptr<Spares> spares_;
};

}  // namespace mendcast
