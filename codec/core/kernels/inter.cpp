// Fractional sample interpolation (8.4.2.2).
#include <cstring>

#include "kernels/kernels.hpp"
#include "kernels/sample.hpp"

namespace mendcast {
namespace {

// Writes the block that lies (half_x, half_y) half samples from `source`; each is 0, 1 or 2.
template <int Width>
void half_samples(uint8_t* target, ptrdiff_t target_stride, const uint8_t* source, ptrdiff_t stride,
                  int height, int half_x, int half_y) {
  source += half_y / 2 * stride + half_x / 2;
  for (int y = 0; y < height; ++y, target += target_stride, source += stride) {
    if (half_x == 1 && half_y == 1) {
      int columns[Width + 5];
      for (int x = 0; x < Width + 5; ++x) columns[x] = six_taps(source + x - 2, stride);
      for (int x = 0; x < Width; ++x) {
        target[x] = clip_sample((six_taps(columns + x + 2, 1) + 512) >> 10);
      }
    } else if (half_x == 1 || half_y == 1) {
      const ptrdiff_t step = half_x == 1 ? 1 : stride;
      for (int x = 0; x < Width; ++x)
        target[x] = clip_sample((six_taps(source + x, step) + 16) >> 5);
    } else {
      std::memcpy(target, source, Width);
    }
  }
}

template <int Width>
void predict_luma(uint8_t* target, ptrdiff_t target_stride, const uint8_t* source, ptrdiff_t stride,
                  int height, int fraction_x, int fraction_y) {
  int first_x = fraction_x / 2, first_y = fraction_y / 2;
  int second_x = (fraction_x + 1) / 2, second_y = (fraction_y + 1) / 2;
  if (fraction_x % 2 && fraction_y % 2) {
    // The diagonal positions average the nearest horizontal and vertical half samples.
    first_x = second_y = 1;
    first_y = fraction_y - 1;
    second_x = fraction_x - 1;
  }
  half_samples<Width>(target, target_stride, source, stride, height, first_x, first_y);
  if (first_x == second_x && first_y == second_y) return;
  uint8_t second[16 * Width];
  half_samples<Width>(second, Width, source, stride, height, second_x, second_y);
  for (int y = 0; y < height; ++y, target += target_stride) {
    for (int x = 0; x < Width; ++x) {
      target[x] = static_cast<uint8_t>((target[x] + second[y * Width + x] + 1) >> 1);
    }
  }
}

template <int Width>
void bilinear(uint8_t* target, ptrdiff_t target_stride, const uint8_t* source, ptrdiff_t stride,
              int height, int fraction_x, int fraction_y) {
  for (int y = 0; y < height; ++y, target += target_stride, source += stride) {
    for (int x = 0; x < Width; ++x) {
      const int upper = (8 - fraction_x) * source[x] + fraction_x * source[x + 1];
      const int lower = (8 - fraction_x) * source[x + stride] + fraction_x * source[x + stride + 1];
      target[x] = static_cast<uint8_t>(((8 - fraction_y) * upper + fraction_y * lower + 32) >> 6);
    }
  }
}

template <int Width>
void predict_chroma(uint8_t* target_u, uint8_t* target_v, ptrdiff_t target_stride,
                    const uint8_t* source_u, const uint8_t* source_v, ptrdiff_t stride, int height,
                    int fraction_x, int fraction_y) {
  bilinear<Width>(target_u, target_stride, source_u, stride, height, fraction_x, fraction_y);
  bilinear<Width>(target_v, target_stride, source_v, stride, height, fraction_x, fraction_y);
}

template <int Width>
void install_width(Kernels& table) {
  table.predict_luma[width_class(Width)] = predict_luma<Width>;
  table.predict_chroma[width_class(Width)] = predict_chroma<Width / 2>;
}

}  // namespace

void install_scalar_inter(Kernels& table) {
  install_width<4>(table);
  install_width<8>(table);
  install_width<16>(table);
}

}  // namespace mendcast
