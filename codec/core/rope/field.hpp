// A plane of values whose border repeats outwards, as a reference picture's does.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace mendcast::rope {

template <typename T>
class Field {
 public:
  // A square of up to `reach` values can be read at any position.
  Field(int width, int height, int reach)
      : width_(width),
        height_(height),
        margin_(reach),
        values_(static_cast<size_t>(stride()) * (height + 2 * reach)) {}

  ptrdiff_t stride() const { return width_ + 2 * margin_; }
  T* at(int x, int y) { return values_.data() + offset(x, y); }
  const T* nearest(int x, int y) const {
    return values_.data() +
           offset(std::clamp(x, -margin_, width_), std::clamp(y, -margin_, height_));
  }

  void clear() { std::fill(values_.begin(), values_.end(), T{}); }

  void extend_border() {
    for (int y = 0; y < height_; ++y) {
      std::fill_n(at(-margin_, y), margin_, *at(0, y));
      std::fill_n(at(width_, y), margin_, *at(width_ - 1, y));
    }
    for (int step = 1; step <= margin_; ++step) {
      std::copy_n(at(-margin_, 0), stride(), at(-margin_, -step));
      std::copy_n(at(-margin_, height_ - 1), stride(), at(-margin_, height_ - 1 + step));
    }
  }

 private:
  ptrdiff_t offset(int x, int y) const { return (y + margin_) * stride() + x + margin_; }

  int width_, height_, margin_;
  std::vector<T> values_;
};

}  // namespace mendcast::rope
