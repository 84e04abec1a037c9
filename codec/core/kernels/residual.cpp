// Dequantisation and the inverse transform (8.5.12).
#include "kernels/kernels.hpp"
#include "kernels/sample.hpp"
#include "tables/quantiser.hpp"

namespace mendcast {
namespace {

void dequantise(int16_t* blocks, int block_count, int qp) {
  for (; block_count > 0; --block_count, blocks += 16) {
    for (int i = 0; i < 16; ++i) blocks[i] = static_cast<int16_t>(blocks[i] * kDequantScale[qp][i]);
  }
}

// A valid stream stays within 16 bits; an invalid one wraps here as it does in vector lanes.
void inverse_transform(int16_t* v, int step) {
  const int even_sum = v[0] + v[2 * step], even_difference = v[0] - v[2 * step];
  const int odd_sum = v[step] + (v[3 * step] >> 1), odd_difference = (v[step] >> 1) - v[3 * step];
  v[0] = static_cast<int16_t>(even_sum + odd_sum);
  v[step] = static_cast<int16_t>(even_difference + odd_difference);
  v[2 * step] = static_cast<int16_t>(even_difference - odd_difference);
  v[3 * step] = static_cast<int16_t>(even_sum - odd_sum);
}

void add_residual4x4(uint8_t* samples, ptrdiff_t stride, const int16_t* block) {
  int16_t residual[16];
  std::copy_n(block, 16, residual);
  residual[0] = static_cast<int16_t>(residual[0] + 32);  // rounds every output
  for (int y = 0; y < 4; ++y) inverse_transform(residual + 4 * y, 1);
  for (int x = 0; x < 4; ++x) inverse_transform(residual + x, 4);
  for (int y = 0; y < 4; ++y, samples += stride) {
    for (int x = 0; x < 4; ++x) samples[x] = clip_sample(samples[x] + (residual[4 * y + x] >> 6));
  }
}

void add_residual8x8(uint8_t* samples, ptrdiff_t stride, const int16_t* blocks) {
  for (int i = 0; i < 4; ++i) {
    add_residual4x4(samples + i / 2 * 4 * stride + i % 2 * 4, stride, blocks + 16 * i);
  }
}

void add_dc8x8(uint8_t* samples, ptrdiff_t stride, const int16_t* four_dc) {
  for (int y = 0; y < 8; ++y, samples += stride) {
    for (int x = 0; x < 8; ++x) {
      const auto rounded = static_cast<int16_t>(four_dc[y / 4 * 2 + x / 4] + 32);
      samples[x] = clip_sample(samples[x] + (rounded >> 6));
    }
  }
}

}  // namespace

void install_scalar_residual(Kernels& table) {
  table.dequantise = dequantise;
  table.add_residual4x4 = add_residual4x4;
  table.add_residual8x8 = add_residual8x8;
  table.add_dc8x8 = add_dc8x8;
}

}  // namespace mendcast
