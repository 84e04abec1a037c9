#include "rope/tracker.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "rope/prediction.hpp"

namespace mendcast::rope {
namespace {

using Floats = float __attribute__((vector_size(16)));

constexpr int kMeanReach = 16, kCellReach = 5;
constexpr float kMeanUnit = 1.0f / (1 << kMeanBits);
constexpr float kNegligible = 1e-6f;  // also keeps a fading drift out of the slow subnormal range

Floats load_floats(const float* p) {
  Floats loaded;
  std::memcpy(&loaded, p, sizeof loaded);
  return loaded;
}

float total(const float (&cells)[16]) {
  const Floats sums = load_floats(cells) + load_floats(cells + 4) + load_floats(cells + 8) +
                      load_floats(cells + 12);
  return sums[0] + sums[1] + sums[2] + sums[3];
}

// A square of Size cells from (x, y), moved by `mv`, into rows of four.
template <int Size>
void displace_cells(float* target, const Field<float>& field, int x, int y, MotionVector mv,
                    float blur) {
  const float* from = field.nearest(x + (mv.x >> 4), y + (mv.y >> 4));
  const float right = static_cast<float>(mv.x & 15) / 16, down = static_cast<float>(mv.y & 15) / 16;
  const float kept = 1 - blur * static_cast<float>(((mv.x & 3) != 0) + ((mv.y & 3) != 0));
  const auto across = [&](int line) {
    const float* p = from + line * field.stride();
    return load_floats(p) + (load_floats(p + 1) - load_floats(p)) * right;
  };
  Floats upper = across(0);
  for (int line = 0; line < Size; ++line) {
    const Floats lower = across(line + 1), cells = (upper + (lower - upper) * down) * kept;
    std::memcpy(target + 4 * line, &cells, Size * sizeof(float));
    upper = lower;
  }
}

// A macroblock touches more lines than the hardware can follow, so each fetches a piece of the next
// band of sixteen lines, in memory order. GCC would drop a call that only prefetches.
template <typename T>
[[gnu::always_inline]] inline void prefetch(const T* band, ptrdiff_t stride, float share) {
  constexpr int kLine = 64 / sizeof(T);
  const T* start = band + static_cast<ptrdiff_t>(static_cast<float>(16 * stride) * share);
  for (int offset = 0; offset <= 256; offset += kLine) __builtin_prefetch(start + offset, 0, 2);
}

// The source's macroblock. What was cropped away is taken from `coded`, and so has no error.
Samples visible_source(uint8_t (&scratch)[256], const Luma& source, Samples coded, int x, int y) {
  const int width = std::min(16, source.width - x), height = std::min(16, source.height - y);
  if (width == 16 && height == 16) return samples_at(source, x, y);
  for (int line = 0; line < 16; ++line) {
    std::memcpy(scratch + 16 * line, coded.data + line * coded.stride, 16);
    if (line < height)
      std::copy_n(samples_at(source, x, y + line).data, width, scratch + 16 * line);
  }
  return {scratch, 16};
}

}  // namespace

Tracker::Tracker(int rows, int columns, float blur, InstructionSet set)
    : rows_(rows),
      columns_(columns),
      blur_(blur),
      kernels_(moment_kernels(set)),
      last_{{16 * columns, 16 * rows, kMeanReach}, {4 * columns, 4 * rows, kCellReach}},
      next_(last_) {}

void Tracker::clear() {
  last_.means.clear();
  last_.squares.clear();
}

Estimate Tracker::advance(const CodedFrame& frame, std::span<const Guess> guesses) {
  const std::vector<float> zeros(static_cast<size_t>(rows_) * columns_);
  Estimate estimate{zeros, zeros, zeros, zeros};
  for (int row = 0; row < rows_; ++row) {
    for (int column = 0; column < columns_; ++column) {
      if (row + 2 < rows_) {
        const float share = static_cast<float>(column) / static_cast<float>(columns_);
        for (const Luma* luma : {&frame.source, &frame.coded, &frame.previous}) {
          prefetch(samples_at(*luma, 0, 16 * (row + 1)).data, luma->samples.stride, share);
        }
        for (const State* state : {&last_, &next_}) {
          prefetch(state->means.nearest(0, 16 * (row + 1)), state->means.stride(), share);
        }
      }
      Moments moments;
      const float inherited = expect(moments, frame, guesses, column, row);
      record(estimate, moments, inherited, frame, column, row);
    }
  }
  next_.means.extend_border();
  next_.squares.extend_border();
  std::swap(last_, next_);
  return estimate;
}

Tracker::Vectors Tracker::vectors_at(const MotionVector* motion, int column, int row) const {
  const MotionVector* top = motion + 4 * row * columns_ + 2 * column;
  return {top[0], top[1], top[2 * columns_], top[2 * columns_ + 1]};
}

// The drift that a prediction with these vectors brings along.
void Tracker::carry(Moments& moments, int column, int row, const Vectors& vectors) const {
  const auto source = [&](int block) {
    const MotionVector mv = vectors[block];
    const int x = 16 * column + block % 2 * 8 + (mv.x >> 2);
    const int y = 16 * row + block / 2 * 8 + (mv.y >> 2);
    return MeanSource{last_.means.nearest(x, y), mv.x & 3, mv.y & 3};
  };
  kernels_.displace(moments.means, source(0), source(1), last_.means.stride());
  kernels_.displace(moments.means + 128, source(2), source(3), last_.means.stride());
  if (all_equal(vectors)) {
    displace_cells<4>(moments.squares, last_.squares, 4 * column, 4 * row, vectors[0], blur_);
    return;
  }
  for (int block = 0; block < 4; ++block) {
    const int across = block % 2 * 2, down = block / 2 * 2;
    displace_cells<2>(moments.squares + 4 * down + across, last_.squares, 4 * column + across,
                      4 * row + down, vectors[block], blur_);
  }
}

// The moments if the macroblock arrives, moved towards those of each guess by its chance.
// Returns the sum of the former's mean squares.
float Tracker::expect(Moments& moments, const CodedFrame& frame, std::span<const Guess> guesses,
                      int column, int row) const {
  const int address = row * columns_ + column, x = 16 * column, y = 16 * row;
  const bool intra = frame.intra[address];
  const Vectors own = vectors_at(frame.motion, column, row);
  Moments arrived, elsewhere;
  if (intra) {
    arrived = {};
  } else {
    carry(arrived, column, row, own);
  }
  moments = arrived;
  for (const Guess& guess : guesses) {
    const float chance = std::min(guess.chance[address], 1.0f);
    if (!(chance > 0)) continue;
    const Vectors vectors = vectors_at(guess.motion, column, row);
    const bool as_coded = !intra && vectors == own;
    if (!as_coded) carry(elsewhere, column, row, vectors);
    const Moments& carried = as_coded ? arrived : elsewhere;
    uint8_t scratch[256];
    int32_t cells[16];
    kernels_.conceal(moments.means, cells, arrived.means, carried.means,
                     predict(scratch, frame.previous, x, y, vectors), samples_at(frame.coded, x, y),
                     static_cast<int>(chance * ((1 << kChanceBits) - 1) + 0.5f));
    for (int cell = 0; cell < 16; ++cell) {
      const float lost = static_cast<float>(cells[cell]) * (kMeanUnit / 16) + carried.squares[cell];
      moments.squares[cell] += chance * (lost - arrived.squares[cell]);
    }
  }
  return total(arrived.squares);
}

void Tracker::record(Estimate& estimate, const Moments& moments, float inherited,
                     const CodedFrame& frame, int column, int row) {
  const int address = row * columns_ + column, x = 16 * column, y = 16 * row;
  for (int line = 0; line < 4; ++line) {
    Floats squares = load_floats(moments.squares + 4 * line);
    squares = squares > kNegligible ? squares : Floats{};
    std::memcpy(next_.squares.at(4 * column, 4 * row + line), &squares, sizeof squares);
  }
  uint8_t scratch[256];
  const Samples coded = samples_at(frame.coded, x, y);
  const ErrorSums sums = kernels_.finish(next_.means.at(x, y), next_.means.stride(), moments.means,
                                         visible_source(scratch, frame.source, coded, x, y), coded);
  const int visible = std::min(16, frame.source.width - x) * std::min(16, frame.source.height - y);
  const float drift = total(moments.squares) * static_cast<float>(visible) / 16;
  const auto squared = static_cast<float>(sums.squared);
  estimate.quantisation[address] = squared;
  estimate.drift[address] = drift;
  estimate.inherited[address] = inherited * static_cast<float>(visible) / 16;
  estimate.total[address] =
      std::max(0.0f, squared - 2 * kMeanUnit * static_cast<float>(sums.times_mean) + drift);
}

}  // namespace mendcast::rope
