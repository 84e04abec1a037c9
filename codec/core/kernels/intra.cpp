// Intra prediction (8.3).
#include <array>
#include <cstring>

#include "kernels/intra_geometry.hpp"
#include "kernels/kernels.hpp"
#include "kernels/sample.hpp"

namespace mendcast {
namespace {

template <int Size>
void vertical(uint8_t* samples, ptrdiff_t stride, Edges) {
  for (int y = 0; y < Size; ++y) std::memcpy(samples + y * stride, samples - stride, Size);
}

template <int Size>
void horizontal(uint8_t* samples, ptrdiff_t stride, Edges) {
  for (int y = 0; y < Size; ++y, samples += stride) std::memset(samples, samples[-1], Size);
}

template <int Size>
void fill_with_mean(uint8_t* samples, ptrdiff_t stride, const uint8_t* top, const uint8_t* left,
                    Edges edges) {
  int top_sum = 0, left_sum = 0;
  if (edges & kTopEdge) {
    for (int i = 0; i < Size; ++i) top_sum += top[i];
  }
  if (edges & kLeftEdge) {
    for (int i = 0; i < Size; ++i) left_sum += left[i * stride];
  }
  int mean = 128;
  if (has_edges(edges, kTopEdge | kLeftEdge)) {
    mean = (top_sum + left_sum + Size) / (2 * Size);
  } else if (edges & (kTopEdge | kLeftEdge)) {
    mean = (top_sum + left_sum + Size / 2) / Size;
  }
  for (int y = 0; y < Size; ++y) std::memset(samples + y * stride, mean, Size);
}

template <int Size>
void dc(uint8_t* samples, ptrdiff_t stride, Edges edges) {
  fill_with_mean<Size>(samples, stride, samples - stride, samples - 1, edges);
}

// The two blocks off the diagonal use only the edge that they touch, when it is there.
void chroma_dc(uint8_t* samples, ptrdiff_t stride, Edges edges) {
  for (int y = 0; y < 8; y += 4) {
    for (int x = 0; x < 8; x += 4) {
      const Edges touched = x > y ? kTopEdge : kLeftEdge;
      fill_with_mean<4>(samples + y * stride + x, stride, samples - stride + x,
                        samples + y * stride - 1, x != y && (edges & touched) ? touched : edges);
    }
  }
}

template <int Size>
void plane(uint8_t* samples, ptrdiff_t stride, Edges) {
  auto [start, across, down] = fit_plane<Size>(samples, stride);
  for (int y = 0; y < Size; ++y, samples += stride, start += down) {
    for (int x = 0; x < Size; ++x) samples[x] = clip_sample((start + across * x) >> 5);
  }
}

// The samples around a 4x4 block, by DiagonalSource's places.
class Border {
 public:
  Border(const uint8_t* samples, ptrdiff_t stride, Edges needed, Edges present) {
    const uint8_t* top = samples - stride;
    if (needed & kLeftEdge) {
      for (int i = 0; i < kCorner; ++i)
        line_[kCorner - 1 - i] = samples[std::min(i, 3) * stride - 1];
    }
    if (needed & kTopLeftEdge) line_[kCorner] = top[-1];
    if (needed & kTopEdge) {
      const int last = present & kTopRightEdge ? 7 : 3;
      for (int i = 0; i < 9; ++i) line_[kCorner + 1 + i] = top[std::min(i, last)];
    }
  }

  int between(int i) const { return (at(i) + at(i + 1) + 1) >> 1; }
  int around(int i) const { return (at(i - 1) + 2 * at(i) + at(i + 1) + 2) >> 2; }

 private:
  static constexpr int kCorner = 7;
  int at(int i) const { return line_[kCorner + i]; }

  std::array<uint8_t, 17> line_{};
};

template <int Mode>
void diagonal(uint8_t* samples, ptrdiff_t stride, Edges edges) {
  const Border border(samples, stride, kIntra4x4Needs[Mode], edges);
  for (int y = 0; y < 4; ++y, samples += stride) {
    for (int x = 0; x < 4; ++x) {
      const auto [place, between] = diagonal_source(Mode, x, y);
      samples[x] = static_cast<uint8_t>(between ? border.between(place) : border.around(place));
    }
  }
}

}  // namespace

void install_scalar_intra(Kernels& table) {
  std::ranges::copy(std::array{vertical<4>, horizontal<4>, dc<4>, diagonal<3>, diagonal<4>,
                               diagonal<5>, diagonal<6>, diagonal<7>, diagonal<8>},
                    table.predict_intra4x4);
  std::ranges::copy(std::array{vertical<16>, horizontal<16>, dc<16>, plane<16>},
                    table.predict_intra16x16);
  std::ranges::copy(std::array{chroma_dc, horizontal<8>, vertical<8>, plane<8>},
                    table.predict_intra_chroma);
}

}  // namespace mendcast
