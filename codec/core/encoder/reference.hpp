// The picture that a frame predicts from, with its half-sample planes. Those are filled tile by
// tile when first read, so still areas cost nothing and the rest is fresh in the cache.
#pragma once

#include <array>
#include <vector>

#include "encoder/candidate.hpp"
#include "picture/frame.hpp"

namespace mendcast::encoder {

class Reference {
 public:
  // How far outside the picture a block may lie, in samples.
  static constexpr int kReach = 24;

  // The prediction is the rounded mean of the blocks at a and b.
  struct Blocks {
    const uint8_t* a;
    const uint8_t* b;
  };

  Reference(int mb_columns, int mb_rows);

  void use(const Frame& frame);
  const Plane& luma() const { return frame_->y(); }

  // For a block of at most 16x16, at a place in quarter samples.
  Blocks locate(int x, int y) {
    const int fraction = (y & 3) * 4 + (x & 3);
    x >>= 2, y >>= 2;
    const int tile = tile_at(x, y);
    if (!(ready_[tile] & kSurroundingsReady) && fraction) [[unlikely]]
      fill_from(tile);
    const ptrdiff_t offset = y * stride_ + x;
    return {origins_[fraction].a + offset, origins_[fraction].b + offset};
  }

  void predict(const Site& site, const Partitioning& parts, Samples& prediction);

  // Asks the cache for what the macroblocks some way to the right will read.
  void prefetch(int mb_x, int mb_y) const;

 private:
  static constexpr uint8_t kTileReady = 1;
  static constexpr uint8_t kSurroundingsReady = 2;  // with the tiles right, below and between

  int tile_at(unsigned x, unsigned y) const {
    return (y + kLumaPadding) / kTileHeight * tile_columns_ + (x + kLumaPadding) / kTileWidth;
  }
  [[gnu::noinline]] void fill_from(int tile);
  void fill(int column, int row);

  const Frame* frame_ = nullptr;
  std::array<PlaneBuffer, 3> halves_;  // right, down, diagonal
  ptrdiff_t stride_;
  int tile_columns_;
  std::vector<uint8_t> ready_;
  std::array<Blocks, 16> origins_{};
};

}  // namespace mendcast::encoder
