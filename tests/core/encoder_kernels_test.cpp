// The encoder's vector kernels agree bit for bit with their scalar twins.
#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "encoder/kernels/table.hpp"
#include "encoder/quantiser.hpp"

namespace {

using namespace mendcast;
using namespace mendcast::encoder;

constexpr ptrdiff_t kStride = 128;
using Area = std::array<uint8_t, kStride * 48>;
constexpr int kInside = 16 * kStride + 17;

struct Input {
  Area source, a, b;
  std::array<int16_t, 16 * 4> coefficients;
  Edges edges;
  int qp, rounding;
};

// Noise, black and white noise, and opposite extremes in stripes and checks that drive the
// transforms and filters to their limits.
Input make_input(int round, std::mt19937& random) {
  Input input;
  const unsigned columns = random(), rows = random();
  for (size_t i = 0; i < input.a.size(); ++i) {
    const auto striped = [&](int stride) {
      return (columns >> i % 16 ^ rows >> i / stride % 16) & 1;
    };
    const auto sample = [&](unsigned extreme) {
      return static_cast<uint8_t>(round % 3 == 0   ? random()
                                  : round % 3 == 1 ? random() % 2 * 255
                                                   : extreme * 255);
    };
    input.source[i] = sample(!striped(16));
    input.a[i] = sample(striped(kStride));
    input.b[i] = sample(striped(kStride));
  }
  if (round == 2) input.source.fill(255), input.a.fill(0), input.b.fill(0);
  for (int16_t& value : input.coefficients) {
    const int size = round % 3 == 2 ? 32640 : static_cast<int>(random() % 32641 >> random() % 16);
    value = static_cast<int16_t>(random() % 2 ? size : -size);
  }
  input.edges = round % 16;
  input.qp = round % 52;
  input.rounding = static_cast<int>(random() % 32769);
  return input;
}

class Comparison {
 public:
  explicit Comparison(InstructionSet set)
      : plain_(make_encoder_kernels(InstructionSet::kScalar)), fast_(make_encoder_kernels(set)) {}

  template <typename Run>
  void expect_same(const char* name, Run run) const {
    if (run(plain_) == run(fast_)) return;
    std::fprintf(stderr, "%s differs from its scalar twin\n", name);
    std::exit(1);
  }

 private:
  EncoderKernels plain_, fast_;
};

using Table = const EncoderKernels&;

void check_shape(const Comparison& twins, const Input& in, Shape shape) {
  const uint8_t *source = in.source.data(), *a = &in.a[kInside - 1], *b = &in.b[kInside + 15];
  twins.expect_same("sad", [&](Table k) { return k.sad[shape](source, a, b, kStride); });
  twins.expect_same("satd", [&](Table k) { return k.satd[shape](source, a, b, kStride); });
  twins.expect_same("average", [&](Table k) {
    std::array<uint8_t, 256> prediction{};
    k.average[shape](prediction.data(), a, b, kStride);
    return prediction;
  });
  twins.expect_same("sad_around", [&](Table k) {
    std::array<int, 4> sads{};
    k.sad_around[shape](sads.data(), source, a, kStride, 1 + in.qp % 8);
    return sads;
  });
}

void check_transforms(const Comparison& twins, const Input& in) {
  twins.expect_same("transform", [&](Table k) {
    std::array<int16_t, 16 * 24> blocks{};
    k.transform(blocks.data(), in.source.data(), in.a.data(), 6);
    return blocks;
  });
  twins.expect_same("transform4x4", [&](Table k) {
    std::array<int16_t, 16> block{};
    const int energy = k.transform4x4(block.data(), in.source.data(), in.a.data(), kStride);
    return std::pair(block, energy);
  });
  for (const BlockKind kind : {kWholeBlock, kAcBlock, kLumaDcBlock}) {
    twins.expect_same("quantise", [&](Table k) {
      std::array<int16_t, 16 * 4> levels{};
      std::array<uint32_t, 5> masks{};
      masks[4] = k.quantise(levels.data(), masks.data(), in.coefficients.data(), 4,
                            quantiser(in.qp, kind).steps, in.rounding);
      return std::pair(levels, masks);
    });
  }
}

void check_predictions(const Comparison& twins, const Input& in) {
  twins.expect_same("squared_error",
                    [&](Table k) { return k.squared_error(in.source.data(), in.a.data(), 16); });
  twins.expect_same("intra4x4_satds", [&](Table k) {
    Area canvas = in.a;
    std::array<uint16_t, 12> satds{};
    k.intra4x4_satds(satds.data(), in.source.data(), &canvas[kInside], kStride, in.edges);
    std::fill(satds.begin() + 9, satds.end(), 0);
    return satds;
  });
  twins.expect_same("half_samples", [&](Table k) {
    std::array<Area, 3> planes{};
    k.half_samples(planes[0].data(), planes[1].data(), planes[2].data(), &in.a[kInside], kStride,
                   kTileHeight - in.qp % 4);
    return planes;
  });
}

}  // namespace

int main() {
  const Comparison twins(supported_instruction_set());
  std::mt19937 random(1);
  for (int round = 0; round < 1500; ++round) {
    const Input input = make_input(round, random);
    for (const Shape shape : {k16x16, k16x8, k8x16, k8x8}) check_shape(twins, input, shape);
    check_transforms(twins, input);
    check_predictions(twins, input);
  }
}
