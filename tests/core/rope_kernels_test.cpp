// ROPE's vector kernels against their scalar twins, on whole buffers so that a stray write shows.
#include <array>
#include <cstdio>
#include <random>
#include <tuple>

#include "rope/moments.hpp"

namespace {

using namespace mendcast;
using namespace mendcast::rope;

constexpr ptrdiff_t kStride = 24;
constexpr int kRounds = 2000;
using Means = std::array<int16_t, 16 * kStride>;
using Pixels = std::array<uint8_t, 16 * kStride>;

std::mt19937 generator(1);
int failures = 0;

int between(int least, int most) {
  return least + static_cast<int>(generator() % (most - least + 1));
}

template <class Buffer>
Buffer random_buffer(int least, int most, bool extreme) {
  Buffer buffer;
  for (auto& value : buffer) value = !extreme ? between(least, most) : between(0, 1) ? least : most;
  return buffer;
}

// `run(table)` returns all that the kernel wrote.
template <class Run>
void compare(const char* name, Run run) {
  const bool same = run(moment_kernels(InstructionSet::kScalar)) ==
                    run(moment_kernels(supported_instruction_set()));
  if (!same && ++failures < 20) std::printf("%s differs\n", name);
}

void compare_kernels(bool extreme) {
  const auto means = [&](int limit) { return random_buffer<Means>(-limit, limit, extreme); };
  const Means start = means(2 * kLargestMean);
  const Means arrived = means(kLargestMean), carried = means(kLargestMean);
  const Pixels first = random_buffer<Pixels>(0, 255, extreme);
  const Pixels second = random_buffer<Pixels>(0, 255, extreme);
  const Samples shown{first.data(), kStride}, coded{second.data() + 1, kStride};
  const MeanSource left{arrived.data() + 1, between(0, 3), between(0, 3)};
  const MeanSource right{carried.data() + 2, between(0, 3), between(0, 3)};
  const int chance = extreme ? INT16_MAX : between(0, INT16_MAX);

  compare("displace", [&](const MomentKernels& k) {
    Means target = start;
    k.displace(target.data(), left, right, kStride);
    return target;
  });
  compare("conceal", [&](const MomentKernels& k) {
    Means target = arrived;
    std::array<int32_t, 20> cells{};
    k.conceal(target.data(), cells.data(), arrived.data(), carried.data(), shown, coded, chance);
    return std::tuple(target, cells);
  });
  compare("finish", [&](const MomentKernels& k) {
    Means target = arrived;
    const ErrorSums sums = k.finish(target.data(), kStride, start.data(), shown, coded);
    return std::tuple(target, sums.squared, sums.times_mean);
  });
}

}  // namespace

int main() {
  if (supported_instruction_set() == InstructionSet::kScalar) {
    std::puts("this CPU has no vector kernels to compare");
    return 0;
  }
  for (int round = 0; round < kRounds; ++round) compare_kernels(round % 2);
  return failures != 0;
}
