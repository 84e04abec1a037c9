#include "rope/prediction.hpp"

#include <algorithm>

#include "kernels/kernels.hpp"

namespace mendcast::rope {
namespace {

constexpr int kTaps = 3;       // the filter's reach
constexpr int kOverread = 32;  // what a kernel may read beside its block
constexpr int kPatchStride = 32;

bool holds(const Luma& luma, int x, int y, int size, int margin) {
  return x >= margin && y >= margin && x + size + margin <= luma.width &&
         y + size + margin <= luma.height;
}

// Copies the block and its surroundings, repeating the plane's edge.
Samples gather(uint8_t* patch, const Luma& luma, int x, int y, int size) {
  const int span = size + 2 * kTaps, left = x - kTaps;
  const int before = std::clamp(-left, 0, span), end = std::clamp(luma.width - left, 0, span);
  for (int line = 0; line < span; ++line) {
    const uint8_t* from =
        samples_at(luma, 0, std::clamp(y - kTaps + line, 0, luma.height - 1)).data;
    uint8_t* to = patch + line * kPatchStride;
    std::fill(to, to + before, from[0]);
    if (end > before) std::copy(from + (left + before), from + (left + end), to + before);
    std::fill(to + end, to + span, from[luma.width - 1]);
  }
  return {patch + kTaps * kPatchStride + kTaps, kPatchStride};
}

void predict_block(uint8_t* target, const Luma& reference, int x, int y, int size,
                   MotionVector mv) {
  const auto interpolate = [&](Samples from) {
    kernels().predict_luma[width_class(size)](target, 16, from.data, from.stride, size, mv.x & 3,
                                              mv.y & 3);
  };
  x += mv.x >> 2;
  y += mv.y >> 2;
  // One more line than the taps need, so that reading beside the block stays inside the plane.
  if (reference.width >= kOverread && holds(reference, x, y, size, kTaps + 1)) {
    interpolate(samples_at(reference, x, y));
  } else {
    uint8_t patch[(16 + 2 * kTaps) * kPatchStride + 2 * kOverread] = {};
    interpolate(gather(patch + kOverread, reference, x, y, size));
  }
}

}  // namespace

Samples predict(uint8_t (&scratch)[256], const Luma& reference, int x, int y,
                const std::array<MotionVector, 4>& vectors) {
  if (all_equal(vectors)) {
    const MotionVector mv = vectors[0];
    const int left = x + (mv.x >> 2), top = y + (mv.y >> 2);
    if (!((mv.x | mv.y) & 3) && holds(reference, left, top, 16, 0)) {
      return samples_at(reference, left, top);
    }
    predict_block(scratch, reference, x, y, 16, mv);
  } else {
    for (int block = 0; block < 4; ++block) {
      const int across = block % 2 * 8, down = block / 2 * 8;
      predict_block(scratch + 16 * down + across, reference, x + across, y + down, 8,
                    vectors[block]);
    }
  }
  return {scratch, 16};
}

}  // namespace mendcast::rope
