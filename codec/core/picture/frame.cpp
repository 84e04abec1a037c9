#include "picture/frame.hpp"

#include <cstring>

namespace mendcast {
namespace {

constexpr size_t kAlignment = 64;
constexpr size_t kMostSpares = 4;

ptrdiff_t stride_for(int padded_width) {
  const ptrdiff_t lines = (padded_width + kAlignment - 1) / kAlignment;
  // An odd number of cache lines spreads a column of samples over all of the cache's sets.
  return (lines | 1) * kAlignment;
}

}  // namespace

void Plane::extend_borders(int first, int end) const {
  for (int y = first; y < end; ++y) {
    uint8_t* line = at(0, y);
    for (int x = 0; x < padding; x += 16) {
      std::memset(line - padding + x, line[0], 16);
      std::memset(line + width + x, line[width - 1], 16);
    }
  }
  const size_t padded_width = width + 2 * padding;
  for (int y = 0; y < padding; ++y) {
    if (first == 0) std::memcpy(at(-padding, -1 - y), at(-padding, 0), padded_width);
    if (end == height) std::memcpy(at(-padding, end + y), at(-padding, end - 1), padded_width);
  }
}

PlaneBuffer::PlaneBuffer(int width, int height, int padding) {
  const ptrdiff_t stride = stride_for(width + 2 * padding);
  memory_ = std::make_unique<uint8_t[]>(stride * (height + 2 * padding) + 3 * kAlignment);
  const size_t misalignment = reinterpret_cast<uintptr_t>(memory_.get()) % kAlignment;
  uint8_t* corner = memory_.get() + 2 * kAlignment - misalignment;
  plane_ = {corner + padding * stride + padding, stride, width, height, padding};
}

Frame::Frame(int mb_columns, int mb_rows)
    : buffers_{PlaneBuffer(16 * mb_columns, 16 * mb_rows, kLumaPadding),
               PlaneBuffer(8 * mb_columns, 8 * mb_rows, kChromaPadding),
               PlaneBuffer(8 * mb_columns, 8 * mb_rows, kChromaPadding)} {}

void Frame::extend_borders(int first_mb_row, int end_mb_row) const {
  y().extend_borders(16 * first_mb_row, 16 * end_mb_row);
  u().extend_borders(8 * first_mb_row, 8 * end_mb_row);
  v().extend_borders(8 * first_mb_row, 8 * end_mb_row);
}

void Frame::fill(uint8_t value) const {
  for (const PlaneBuffer& buffer : buffers_) {
    const Plane& p = buffer.plane();
    std::memset(p.at(-p.padding, -p.padding), value, p.stride * (p.height + 2 * p.padding));
  }
}

FramePool::FramePool(int mb_columns, int mb_rows)
    : mb_columns_(mb_columns), mb_rows_(mb_rows), spares_(std::make_shared<Spares>()) {}

std::shared_ptr<Frame> FramePool::acquire() const {
  std::unique_ptr<Frame> frame;
  {
    const std::lock_guard lock(spares_->mutex);
    if (!spares_->frames.empty()) {
      frame = std::move(spares_->frames.back());
      spares_->frames.pop_back();
    }
  }
  if (!frame) frame = std::make_unique<Frame>(mb_columns_, mb_rows_);
  return {frame.release(), [home = std::weak_ptr(spares_)](Frame* released) {
            std::unique_ptr<Frame> spare(released);
            if (const auto spares = home.lock()) {
              const std::lock_guard lock(spares->mutex);
              if (spares->frames.size() < kMostSpares) spares->frames.push_back(std::move(spare));
            }
          }};
}

}  // namespace mendcast
