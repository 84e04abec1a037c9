// Whole frames through the encoder, for the sanitizers and for other CPUs: slices keep their cap,
// and threads do not make the bytes vary from run to run.
#include <cstdio>
#include <cstdlib>
#include <random>

#include "encoder/frame_encoder.hpp"

namespace {

using namespace mendcast;
using namespace mendcast::encoder;

constexpr int kWidth = 70, kHeight = 58, kColumns = 5, kRows = 4;
constexpr Effort kThorough{6, 105, 4, 40, 70, 0, 30, 110, 1, 10, 130, 3, true};

// A pattern whose 8x8 blocks drift apart, so that partitions point beyond every edge.
std::vector<uint8_t> draw(int width, int height, int time, int noise, std::mt19937& random) {
  std::vector<uint8_t> samples(width * height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const int u = x + time * (y / 8 % 3 - 1) * 5, v = y + time * (x / 8 % 3 - 1) * 7;
      samples[y * width + x] = static_cast<uint8_t>((u * u + v * v) / 32 + random() % noise);
    }
  }
  return samples;
}

uint32_t hash_of_stream(int threads) {
  std::mt19937 random(1);
  FrameEncoder encoder(kColumns, kRows, std::vector<uint8_t>(kColumns * kRows), 255, threads);
  const std::vector<int32_t> expected_bits(kColumns * kRows, 16 * 200);
  std::vector<int16_t> fine_qp(kColumns * kRows);
  CodedFrame last;
  uint32_t hash = 0;
  for (int time = 0; time < 150; ++time) {
    const int noise = time % 7 == 6 ? 256 : 4;
    const auto luma = draw(kWidth, kHeight, time % 10, noise, random);
    const auto chroma = draw(kWidth / 2, kHeight / 2, time % 10, noise, random);
    const SourcePlane half{chroma.data(), kWidth / 2, kWidth / 2, kHeight / 2};
    for (int16_t& qp : fine_qp) qp = static_cast<int16_t>(time % 52 * kFineSteps + random() % 40);

    FrameJob job;
    job.source = {SourcePlane{luma.data(), kWidth, kWidth, kHeight}, half, half};
    job.header = {time == 0, 0, time, 1, time % 2 == 0, threads > 1};
    job.effort = kThorough;
    job.reference = job.previous = time ? &last : nullptr;
    job.fine_qp = fine_qp.data();
    job.slice_cap = time % 3 ? 0 : 24 + time;
    job.expected_bits = time % 5 ? nullptr : expected_bits.data();
    job.target_bits = 4000;
    last = encoder.encode(job);
    for (const NalUnit& slice : last.slices) {
      if (job.slice_cap && std::ssize(slice) > job.slice_cap) std::abort();
      for (const uint8_t byte : slice) hash = hash * 31 + byte;
    }
  }
  return hash;
}

}  // namespace

// Prints a hash of the bytes, for comparing CPUs by eye or by script.
int main() {
  for (const int threads : {1, 3}) {
    const uint32_t hash = hash_of_stream(threads);
    std::printf("%d thread(s): %08x\n", threads, hash);
    if (hash != hash_of_stream(threads)) return 1;
  }
}
