#include "encoder/cavlc.hpp"

#include <algorithm>
#include <cstdlib>

namespace mendcast::encoder {
namespace {

// Removes the highest set bit and returns its place.
int take_last(uint32_t& positions) {
  const int last = 31 - __builtin_clz(positions);
  positions ^= 1u << last;
  return last;
}

template <typename Sink>
void put_level(Sink& sink, int code, int suffix_length) {
  if (suffix_length == 0 && code >= 14) {
    code < 30 ? sink.put(16 + code - 14, 19) : sink.put(4096 + code - 30, 28);
  } else if (code < 15 << suffix_length) {
    const int one = 1 << suffix_length;
    sink.put(one | (code & (one - 1)), (code >> suffix_length) + 1 + suffix_length);
  } else {
    sink.put(4096 + code - (15 << suffix_length), 28);
  }
}

template <typename Sink>
void put_token_and_levels(Sink& sink, const int16_t* levels, LevelMask mask, int table) {
  uint32_t positions = mask & 0xffff;
  const int total = level_count(mask);
  const int ones = std::min(3, level_count(positions >> (31 - __builtin_clz(mask >> 15 | 1))));
  uint32_t word = kTokenCode[table][4 * total + ones];
  const int length = kTokenLength[table][4 * total + ones] + ones;
  if constexpr (std::is_same_v<Sink, BitCounter>) {
    if (total == ones) return sink.put(0, length);
  }
  for (int i = 0; i < ones; ++i) word = word << 1 | (levels[take_last(positions)] < 0);
  sink.put(word, length);

  int suffix_length = total > 10 && ones < 3;
  int known_above_one = ones < 3;
  while (positions) {
    const int level = levels[take_last(positions)], size = std::abs(level);
    put_level(sink, 2 * (size - 1 - known_above_one) + (level < 0), suffix_length);
    known_above_one = 0;
    suffix_length = std::max(suffix_length, 1);
    suffix_length += (size > 3 << (suffix_length - 1)) & (suffix_length < 6);
  }
}

// total_zeros and the runs; `positions` is not empty and begins at bit 0.
template <typename Sink>
void put_positions(Sink& sink, uint32_t positions, int block_size) {
  const int total = level_count(positions);
  if (total == block_size) return;
  int last = take_last(positions);
  int zeros = last + 1 - total;
  if (block_size == 4) {
    sink.put(kChromaDcTotalZerosCode[total - 1][zeros],
             kChromaDcTotalZerosLength[total - 1][zeros]);
  } else {
    sink.put(kTotalZerosCode[total - 1][zeros], kTotalZerosLength[total - 1][zeros]);
  }
  while (positions && zeros > 0) {
    const int next = take_last(positions), run = last - next - 1, table = std::min(zeros, 7) - 1;
    sink.put(kRunCode[table][run], kRunLength[table][run]);
    zeros -= run;
    last = next;
  }
}

template <int BlockSize>
std::array<uint8_t, 1 << BlockSize> count_position_bits() {
  std::array<uint8_t, 1 << BlockSize> bits{};
  for (uint32_t positions = 1; positions < bits.size(); ++positions) {
    BitCounter counter;
    put_positions(counter, positions, BlockSize);
    bits[positions] = static_cast<uint8_t>(counter.bits);
  }
  return bits;
}

const auto kPositionBits = count_position_bits<16>();
const auto kChromaDcPositionBits = count_position_bits<4>();

uint32_t positions_of(LevelMask mask, BlockKind kind) {
  return (mask & 0xffff) >> (kind == kAcBlock);
}

}  // namespace

void write_block(BitWriter& writer, const int16_t* levels, LevelMask mask, BlockKind kind,
                 int table) {
  if (!mask) return writer.put(kTokenCode[table][0], kTokenLength[table][0]);
  constexpr int kBlockSizes[] = {16, 15, 16, 4};
  BitWriter local = writer;  // stays in registers
  put_token_and_levels(local, levels, mask, table);
  put_positions(local, positions_of(mask, kind), kBlockSizes[kind]);
  writer = local;
}

int block_bits(const int16_t* levels, LevelMask mask, BlockKind kind, int table) {
  BitCounter counter;
  put_token_and_levels(counter, levels, mask, table);
  const uint8_t* bits =
      kind == kChromaDcBlock ? kChromaDcPositionBits.data() : kPositionBits.data();
  return counter.bits + bits[positions_of(mask, kind)];
}

}  // namespace mendcast::encoder
