#include "encoder/source.hpp"

namespace mendcast::encoder {
namespace {

template <int Size>
void copy_block(uint8_t* target, ptrdiff_t target_stride, const uint8_t* source, ptrdiff_t stride) {
  for (int y = 0; y < Size; ++y) std::memcpy(target + y * target_stride, source + y * stride, Size);
}

template <int Size>
void load_block(uint8_t* target, const SourcePlane& plane, int mb_x, int mb_y) {
  const int x = Size * mb_x, y = Size * mb_y;
  const int columns = std::min(Size, plane.width - x), rows = std::min(Size, plane.height - y);
  const uint8_t* corner = plane.data + y * plane.stride + x;
  if (columns == Size && rows == Size) [[likely]] {
    copy_block<Size>(target, 16, corner, plane.stride);
    // Each macroblock asks for its share of the lines ahead.
    constexpr int kShare = Size * Size / 64;
    for (int i = 0; i < kShare; ++i) {
      __builtin_prefetch(corner + (mb_x * kShare + i) % Size * plane.stride + 128);
    }
    return;
  }
  for (int row = 0; row < Size; ++row, target += 16) {
    const uint8_t* line = corner + std::min(row, rows - 1) * plane.stride;
    std::memcpy(target, line, columns);
    std::memset(target + columns, line[columns - 1], Size - columns);
  }
}

}  // namespace

void load_macroblock(Samples& samples, const Source& source, int mb_x, int mb_y) {
  load_block<16>(samples.data, source[0], mb_x, mb_y);
  load_block<8>(samples.chroma(0), source[1], mb_x, mb_y);
  load_block<8>(samples.chroma(1), source[2], mb_x, mb_y);
}

void store_macroblock(const Frame& frame, const Samples& samples, int mb_x, int mb_y) {
  copy_block<16>(frame.y().at(16 * mb_x, 16 * mb_y), frame.y().stride, samples.data, 16);
  for (int i = 0; i < 2; ++i) {
    const Plane& plane = frame.plane(1 + i);
    copy_block<8>(plane.at(8 * mb_x, 8 * mb_y), plane.stride, samples.chroma(i), 16);
  }
}

std::vector<float> squared_errors(const SourcePlane& source, const Plane& coded) {
  const SourcePlane visible{coded.data, coded.stride, source.width, source.height};
  const EncoderKernels& measure = encoder_kernels();
  std::vector<float> errors;
  errors.reserve(coded.width / 16 * coded.height / 16);
  Samples wanted, got;
  for (int y = 0; y < coded.height / 16; ++y) {
    for (int x = 0; x < coded.width / 16; ++x) {
      load_block<16>(wanted.data, source, x, y);
      load_block<16>(got.data, visible, x, y);
      const int rows = std::min(16, source.height - 16 * y), columns = source.width - 16 * x;
      for (int row = 0; columns < 16 && row < rows; ++row) {
        std::memcpy(got.at(columns, row), wanted.at(columns, row), 16 - columns);
      }
      errors.push_back(static_cast<float>(measure.squared_error(wanted.data, got.data, rows)));
    }
  }
  return errors;
}

}  // namespace mendcast::encoder
