// Arithmetic on one sample, for the scalar kernels.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace mendcast {

constexpr uint8_t clip_sample(int value) { return static_cast<uint8_t>(std::clamp(value, 0, 255)); }

// The half-sample filter (8.4.2.2.1) between p[0] and p[step], before rounding.
template <typename Sample>
constexpr int six_taps(const Sample* p, ptrdiff_t step) {
  return p[-2 * step] + p[3 * step] - 5 * (p[-step] + p[2 * step]) + 20 * (p[0] + p[step]);
}

}  // namespace mendcast
