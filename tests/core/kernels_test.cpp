// Every vector kernel of the decoder against its scalar twin, on whole buffers so that a stray
// write shows too.
#include "kernels/kernels.hpp"

#include <array>
#include <cstdio>
#include <random>

#include "tables/deblock.hpp"

namespace {

using namespace mendcast;

constexpr ptrdiff_t kStride = 96;
constexpr int kOrigin = 8 * kStride + 32;
constexpr int kRounds = 600;
using Canvas = std::array<uint8_t, 32 * kStride>;
using Blocks = std::array<int16_t, 64>;

std::mt19937 generator(1);
int failures = 0;

int between(int least, int most) {
  return least + static_cast<int>(generator() % (most - least + 1));
}

// Noise; black and white at random; the filters' worst case; or nearly flat, which gets deblocked.
Canvas random_canvas(int round) {
  constexpr bool kPositiveTap[] = {true, false, true, true, false, true};
  const int level = between(-10, 265), spread = between(1, 24), flip = between(0, 1);
  Canvas canvas;
  for (size_t i = 0; i < canvas.size(); ++i) {
    const bool worst = kPositiveTap[i % 6] ^ kPositiveTap[i / kStride % 6] ^ flip;
    const int noise = between(0, 255);
    const int kinds[] = {noise, noise % 2 * 255, noise < 8 ? 0 : worst * 255,
                         level + noise % spread};
    canvas[i] = static_cast<uint8_t>(std::clamp(kinds[std::min(round % 6, 3)], 0, 255));
  }
  return canvas;
}

Blocks random_blocks(int round) {
  constexpr int kRanges[] = {3, 300, 4000, INT16_MAX};
  Blocks blocks;
  for (int16_t& value : blocks) {
    const int any = between(-kRanges[round % 4], kRanges[round % 4]);
    value = static_cast<int16_t>(round % 5 ? any : any < 0 ? INT16_MIN : INT16_MAX);
  }
  return blocks;
}

// `run(table, samples)` is called with each table on its own copy of `start`.
template <class Buffer, class Run>
void compare(const char* name, int variant, const Buffer& start, Run run) {
  static const Kernels scalar = make_kernels(InstructionSet::kScalar);
  static const Kernels vector = make_kernels(supported_instruction_set());
  Buffer expected = start, actual = start;
  run(scalar, expected.data());
  run(vector, actual.data());
  if (expected != actual && ++failures < 20) std::printf("%s %d differs\n", name, variant);
}

void compare_residuals(const Canvas& canvas, int round) {
  const Blocks blocks = random_blocks(round);
  compare("dequantise", round % 52, blocks,
          [&](auto& k, int16_t* b) { k.dequantise(b, 1 + round % 4, round % 52); });
  for (auto add : {&Kernels::add_residual4x4, &Kernels::add_residual8x8, &Kernels::add_dc8x8}) {
    compare("residual", round, canvas,
            [&](auto& k, uint8_t* p) { (k.*add)(p + kOrigin, kStride, blocks.data()); });
  }
}

void compare_intra(const Canvas& canvas, int round) {
  const Edges extra = round / 6 % 16;
  for (int mode = 0; mode < 9; ++mode) {
    compare("intra 4x4", mode, canvas, [&](auto& k, uint8_t* p) {
      k.predict_intra4x4[mode](p + kOrigin, kStride, kIntra4x4Needs[mode] | extra);
    });
  }
  for (int mode = 0; mode < 4; ++mode) {
    compare("intra 16x16", mode, canvas, [&](auto& k, uint8_t* p) {
      k.predict_intra16x16[mode](p + kOrigin, kStride, kIntra16x16Needs[mode] | extra);
    });
    compare("intra chroma", mode, canvas, [&](auto& k, uint8_t* p) {
      k.predict_intra_chroma[mode](p + kOrigin, kStride, kIntraChromaNeeds[mode] | extra);
    });
  }
}

void compare_inter(const Canvas& canvas) {
  const uint8_t* source = canvas.data() + kOrigin + between(-6, 6);
  const int width = between(0, 2), height = 4 << between(0, 2), quadrant = between(0, 3);
  for (int position = 0; position < 16; ++position) {
    compare("luma prediction", position, canvas, [&](auto& k, uint8_t* p) {
      k.predict_luma[width](p + 1, 40, source, kStride, height, position % 4, position / 4);
    });
    const int x = position % 4 + quadrant % 2 * 4, y = position / 4 + quadrant / 2 * 4;
    compare("chroma prediction", 8 * y + x, canvas, [&](auto& k, uint8_t* p) {
      k.predict_chroma[width](p + 1, p + 20, 40, source, source + 13, kStride, height / 2, x, y);
    });
  }
}

void compare_filters(const Canvas& canvas) {
  const int index = between(15, 51), alpha = kAlpha[index], beta = kBeta[between(15, 51)];
  int8_t limits[4];
  for (int8_t& limit : limits) limit = between(0, 3) ? kClipLimit[index][between(0, 2)] : -1;
  for (const int direction : {kVerticalEdge, kHorizontalEdge}) {
    compare("luma filter", direction, canvas, [&](auto& k, uint8_t* p) {
      k.filter_luma[direction](p + kOrigin, kStride, alpha, beta, limits);
    });
    compare("strong luma filter", direction, canvas, [&](auto& k, uint8_t* p) {
      k.filter_luma_strong[direction](p + kOrigin, kStride, alpha, beta);
    });
    compare("chroma filter", direction, canvas, [&](auto& k, uint8_t* p) {
      k.filter_chroma[direction](p + kOrigin, p + kOrigin + 24, kStride, alpha, beta, limits);
    });
    compare("strong chroma filter", direction, canvas, [&](auto& k, uint8_t* p) {
      k.filter_chroma_strong[direction](p + kOrigin, p + kOrigin + 24, kStride, alpha, beta);
    });
  }
}

}  // namespace

int main() {
  if (supported_instruction_set() == InstructionSet::kScalar) {
    std::puts("this CPU has no vector kernels to compare");
    return 0;
  }
  for (int round = 0; round < 6 * kRounds; ++round) {
    const Canvas canvas = random_canvas(round);
    compare_residuals(canvas, round);
    compare_intra(canvas, round);
    compare_inter(canvas);
    compare_filters(canvas);
  }
  return failures != 0;
}
