// The plain twins that define what the vector kernels must compute.
#include <cstdlib>

#include "encoder/kernels/table.hpp"
#include "kernels/dc_transform.hpp"
#include "kernels/kernels.hpp"
#include "kernels/sample.hpp"
#include "tables/blocks.hpp"

namespace mendcast::encoder {
namespace {

int mean(int a, int b) { return (a + b + 1) >> 1; }

template <Shape S>
int sad(const uint8_t* source, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  int sum = 0;
  for (int y = 0; y < shape_height(S); ++y, source += 16, a += stride, b += stride) {
    for (int x = 0; x < shape_width(S); ++x) sum += std::abs(source[x] - mean(a[x], b[x]));
  }
  return sum;
}

int satd4x4(const uint8_t* source, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  int16_t difference[16];
  for (int y = 0; y < 4; ++y, source += 16, a += stride, b += stride) {
    for (int x = 0; x < 4; ++x) {
      difference[4 * y + x] = static_cast<int16_t>(source[x] - mean(a[x], b[x]));
    }
  }
  int sum = 0;
  for (const int coefficient : hadamard4x4(difference)) sum += std::abs(coefficient);
  return sum / 2;
}

template <Shape S>
int satd(const uint8_t* source, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  int sum = 0;
  for (int y = 0; y < shape_height(S); y += 4) {
    for (int x = 0; x < shape_width(S); x += 4) {
      sum += satd4x4(source + 16 * y + x, a + y * stride + x, b + y * stride + x, stride);
    }
  }
  return sum;
}

template <Shape S>
void average(uint8_t* prediction, const uint8_t* a, const uint8_t* b, ptrdiff_t stride) {
  for (int y = 0; y < shape_height(S); ++y, prediction += 16, a += stride, b += stride) {
    for (int x = 0; x < shape_width(S); ++x) prediction[x] = static_cast<uint8_t>(mean(a[x], b[x]));
  }
}

template <Shape S>
void sad_around(int* four_sads, const uint8_t* source, const uint8_t* centre, ptrdiff_t stride,
                int distance) {
  for (const ptrdiff_t step : {ptrdiff_t{-1}, ptrdiff_t{1}, -stride, stride}) {
    *four_sads++ = sad<S>(source, centre + step * distance, centre + step * distance, stride);
  }
}

int squared_error(const uint8_t* source, const uint8_t* prediction, int rows) {
  int sum = 0;
  for (int i = 0; i < 16 * rows; ++i) {
    sum += (source[i] - prediction[i]) * (source[i] - prediction[i]);
  }
  return sum;
}

void intra4x4_satds(uint16_t* satds, const uint8_t* source, uint8_t* samples, ptrdiff_t stride,
                    Edges edges) {
  static const Kernels plain = make_kernels(InstructionSet::kScalar);
  for (int mode = 0; mode < 9; ++mode) {
    plain.predict_intra4x4[mode](samples, stride, edges);
    satds[mode] = static_cast<uint16_t>(satd4x4(source, samples, samples, stride));
  }
}

void forward_transform(int* v, int step) {
  const int outer_sum = v[0] + v[3 * step], outer_difference = v[0] - v[3 * step];
  const int inner_sum = v[step] + v[2 * step], inner_difference = v[step] - v[2 * step];
  v[0] = outer_sum + inner_sum;
  v[step] = 2 * outer_difference + inner_difference;
  v[2 * step] = outer_sum - inner_sum;
  v[3 * step] = outer_difference - 2 * inner_difference;
}

int transform4x4(int16_t* block, const uint8_t* source, const uint8_t* samples, ptrdiff_t stride) {
  int values[16], energy = 0;
  for (int i = 0; i < 16; ++i) {
    values[i] = source[i / 4 * 16 + i % 4] - samples[i / 4 * stride + i % 4];
    energy += values[i] * values[i];
  }
  for (int i = 0; i < 4; ++i) forward_transform(values + 4 * i, 1);
  for (int i = 0; i < 4; ++i) forward_transform(values + i, 4);
  for (int i = 0; i < 16; ++i) block[i] = static_cast<int16_t>(values[kZigzag[i]]);
  return energy;
}

void transform(int16_t* blocks, const uint8_t* source, const uint8_t* prediction, int strips) {
  for (int i = 0; i < 4 * strips; ++i) {
    const int corner = i / 4 * 64 + i % 4 * 4;
    transform4x4(blocks + 16 * i, source + corner, prediction + corner, 16);
  }
}

uint32_t quantise(int16_t* levels, uint32_t* masks, const int16_t* blocks, int block_count,
                  const QuantiserSteps& steps, int rounding) {
  uint32_t all = 0;
  for (int block = 0; block < block_count; ++block, levels += 16, blocks += 16) {
    uint32_t mask = 0;
    for (int i = 0; i < 16; ++i) {
      const int rounded = std::abs(blocks[i]) + ((steps.step[i] * rounding) >> 16);
      const int size = std::min((rounded * steps.reciprocal[i]) >> 16, kMaxLevel);
      levels[i] = static_cast<int16_t>(blocks[i] < 0 ? -size : size);
      mask |= uint32_t{size > 0} << i | uint32_t{size > 1} << (16 + i);
    }
    all |= masks[block] = mask;
  }
  return all;
}

void half_samples(uint8_t* right, uint8_t* down, uint8_t* diagonal, const uint8_t* whole,
                  ptrdiff_t stride, int rows) {
  for (ptrdiff_t line = 0; line < rows * stride; line += stride) {
    int columns[kTileWidth + 5];
    for (int x = 0; x < kTileWidth + 5; ++x) columns[x] = six_taps(whole + line + x - 2, stride);
    for (int x = 0; x < kTileWidth; ++x) {
      right[line + x] = clip_sample((six_taps(whole + line + x, 1) + 16) >> 5);
      down[line + x] = clip_sample((columns[x + 2] + 16) >> 5);
      diagonal[line + x] = clip_sample((six_taps(columns + x + 2, 1) + 512) >> 10);
    }
  }
}

}  // namespace

EncoderKernels scalar_encoder_kernels() {
  return {{sad<k16x16>, sad<k16x8>, sad<k8x16>, sad<k8x8>},
          {satd<k16x16>, satd<k16x8>, satd<k8x16>, satd<k8x8>},
          {average<k16x16>, average<k16x8>, average<k8x16>, average<k8x8>},
          {sad_around<k16x16>, sad_around<k16x8>, sad_around<k8x16>, sad_around<k8x8>},
          squared_error,
          intra4x4_satds,
          transform,
          transform4x4,
          quantise,
          half_samples};
}

}  // namespace mendcast::encoder
