#include "encoder/reference.hpp"

namespace mendcast::encoder {
namespace {

PlaneBuffer luma_buffer(int mb_columns, int mb_rows) {
  return {16 * mb_columns, 16 * mb_rows, kLumaPadding};
}

}  // namespace

Reference::Reference(int mb_columns, int mb_rows)
    : halves_{luma_buffer(mb_columns, mb_rows), luma_buffer(mb_columns, mb_rows),
              luma_buffer(mb_columns, mb_rows)},
      stride_(halves_[0].plane().stride),
      tile_columns_((16 * mb_columns + 2 * kLumaPadding + kTileWidth - 1) / kTileWidth),
      ready_(tile_columns_ * (16 * mb_rows + 2 * kLumaPadding) / kTileHeight) {}

void Reference::use(const Frame& frame) {
  frame_ = &frame;
  std::ranges::fill(ready_, 0);
  const auto origin = [&](int half_x, int half_y) -> const uint8_t* {
    const int plane = half_y % 2 * 2 + half_x % 2;
    return (plane ? halves_[plane - 1].plane() : luma()).at(half_x / 2, half_y / 2);
  };
  for (int y = 0; y < 4; ++y) {
    for (int x = 0; x < 4; ++x) {
      origins_[4 * y + x] = x % 2 && y % 2
                                ? Blocks{origin(1, y - 1), origin(x - 1, 1)}
                                : Blocks{origin(x / 2, y / 2), origin((x + 1) / 2, (y + 1) / 2)};
    }
  }
}

void Reference::fill_from(int tile) {
  const int column = tile % tile_columns_, row = tile / tile_columns_;
  const int last_row = static_cast<int>(ready_.size()) / tile_columns_ - 1;
  for (int i = 0; i < 4; ++i) {
    fill(std::min(column + i % 2, tile_columns_ - 1), std::min(row + i / 2, last_row));
  }
  ready_[tile] |= kSurroundingsReady;
}

void Reference::fill(int column, int row) {
  uint8_t& state = ready_[row * tile_columns_ + column];
  if (state & kTileReady) return;
  state |= kTileReady;
  const int x = column * kTileWidth - kLumaPadding, top = row * kTileHeight - kLumaPadding;
  const int y = std::max(top, -kReach);
  const int end = std::min(top + kTileHeight, luma().height + kReach + 1);
  // The tile to the right is likely to be next, and the hardware does not foresee its lines.
  for (int line = y; line < end; ++line) {
    for (const PlaneBuffer& half : halves_)
      __builtin_prefetch(half.plane().at(x + kTileWidth, line), 1);
    __builtin_prefetch(luma().at(x + 2 * kTileWidth, line + 3));
  }
  encoder_kernels().half_samples(halves_[0].plane().at(x, y), halves_[1].plane().at(x, y),
                                 halves_[2].plane().at(x, y), luma().at(x, y), stride_, end - y);
}

void Reference::predict(const Site& site, const Partitioning& parts, Samples& prediction) {
  const Shape shape = shape_of(parts.type);
  const Plane &u = frame_->u(), &v = frame_->v();
  for (int i = 0; i < partition_count(shape); ++i) {
    const int quadrant = quadrant_of(shape, i), x = quadrant % 2 * 8, y = quadrant / 2 * 8;
    const MotionVector mv = parts.motion[quadrant];
    const Blocks blocks = locate(4 * (16 * site.x + x) + mv.x, 4 * (16 * site.y + y) + mv.y);
    site.measure.average[shape](prediction.at(x, y), blocks.a, blocks.b, stride_);

    const int chroma_x = 8 * site.x + x / 2 + (mv.x >> 3),
              chroma_y = 8 * site.y + y / 2 + (mv.y >> 3);
    uint8_t* target = prediction.at(x / 2, 16 + y / 2);
    site.rebuild.predict_chroma[width_class(shape_width(shape))](
        target, target + 8, 16, u.at(chroma_x, chroma_y), v.at(chroma_x, chroma_y), u.stride,
        shape_height(shape) / 2, mv.x & 7, mv.y & 7);
  }
}

void Reference::prefetch(int mb_x, int mb_y) const {
  const int x = 16 * mb_x + 128, y = 16 * mb_y + 16 + mb_x % 4 * 4;
  for (int i = 0; i < 4; ++i) __builtin_prefetch(luma().at(x, y + i));
  for (const int plane : {1, 2}) {
    __builtin_prefetch(frame_->plane(plane).at(8 * mb_x + 64, 8 * mb_y + 4 + mb_x % 8));
  }
}

}  // namespace mendcast::encoder
