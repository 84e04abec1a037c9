#include "syntax/cavlc.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "tables/cavlc.hpp"

namespace mendcast::syntax {
namespace {

// Looks a code word up by `Bits` bits, after `Zeros` leading zeros that all its words share.
template <int Bits, int Zeros = 0>
constexpr std::array<Token, 1 << Bits> lookup_table(std::span<const uint8_t> lengths,
                                                    std::span<const uint8_t> codes) {
  std::array<Token, 1 << Bits> table{};
  for (size_t value = 0; value < lengths.size(); ++value) {
    const int spare = Bits + Zeros - lengths[value];
    if (lengths[value] == 0 || spare < 0 || (codes[value] + 1) << spare > 1 << Bits) continue;
    for (int rest = 0; rest < 1 << spare; ++rest) {
      table[(codes[value] << spare) + rest] = {lengths[value], static_cast<uint8_t>(value)};
    }
  }
  return table;
}

template <int Bits, int Zeros = 0, size_t Count, size_t Values>
constexpr auto lookup_tables(const uint8_t (&lengths)[Count][Values],
                             const uint8_t (&codes)[Count][Values]) {
  std::array<std::array<Token, 1 << Bits>, Count> tables{};
  for (size_t i = 0; i < Count; ++i) tables[i] = lookup_table<Bits, Zeros>(lengths[i], codes[i]);
  return tables;
}

constexpr auto kLongTokens = lookup_tables<11, 5>(kTokenLength, kTokenCode);
constexpr auto kTotalZeros = lookup_tables<9>(kTotalZerosLength, kTotalZerosCode);
constexpr auto kChromaDcTotalZeros =
    lookup_tables<3>(kChromaDcTotalZerosLength, kChromaDcTotalZerosCode);
constexpr auto kShortRuns = lookup_tables<3>(kRunLength, kRunCode);

// levelCode for a level_prefix of 14 or more.
int escaped_level_code(BitReader& bits, int prefix, int suffix_length) {
  require(prefix <= 19, "level_prefix");
  bits.skip(prefix + 1);
  if (prefix == 14) {
    return (14 << suffix_length) + static_cast<int>(bits.bits(suffix_length ? suffix_length : 4));
  }
  const int first = suffix_length ? 15 << suffix_length : 30;
  return first + (1 << (prefix - 3)) - 4096 + static_cast<int>(bits.bits(prefix - 3));
}

int level_code(BitReader& bits, int suffix_length) {
  const uint64_t word = bits.peek();
  const int prefix = std::countl_zero(word | 1);
  if (prefix >= 14) [[unlikely]]
    return escaped_level_code(bits, prefix, suffix_length);
  const int length = prefix + 1 + suffix_length;
  bits.skip(length);
  // The top bits are the prefix's closing one and then the suffix.
  return (prefix - 1) * (1 << suffix_length) + static_cast<int>(word >> (64 - length));
}

// From the highest frequency down.
void read_values(BitReader& bits, int count, int trailing_ones, int* levels) {
  const auto signs = static_cast<int>(bits.peek() >> 61);
  for (int i = 0; i < 3; ++i) levels[i] = 1 - (signs << i >> 1 & 2);
  bits.skip(trailing_ones);
  int suffix_length = count > 10 && trailing_ones < 3;
  int bias = trailing_ones < 3 ? 2 : 0;
  for (int i = trailing_ones; i < count; ++i) {
    const int code = level_code(bits, suffix_length) + bias;
    const int magnitude = (code + 2) >> 1, sign = -(code & 1);
    levels[i] = (magnitude ^ sign) - sign;
    bias = 0;
    suffix_length += suffix_length == 0;
    suffix_length += (magnitude > 3 << (suffix_length - 1)) & (suffix_length < 6);
  }
}

int read_total_zeros(BitReader& bits, int count, int length) {
  if (count == length) return 0;
  const uint64_t word = bits.peek();
  const Token zeros =
      length == 4 ? kChromaDcTotalZeros[count - 1][word >> 61] : kTotalZeros[count - 1][word >> 55];
  require(zeros.length && count + zeros.value <= length, "total_zeros");
  bits.skip(zeros.length);
  return zeros.value;
}

}  // namespace

constinit const std::array<std::array<Token, 256>, 5> kShortTokens =
    lookup_tables<8>(kTokenLength, kTokenCode);

Token long_token(uint64_t word, int table) {
  const Token token = word >> 59 ? Token{} : kLongTokens[table][word >> 48];
  require(token.length, "coeff_token");
  return token;
}

void read_levels(BitReader& source, int count, int trailing_ones, Scan scan, const int16_t* scale,
                 int16_t* block) {
  require(count <= scan.length, "too many coefficients");
  BitReader bits = source;  // a local copy stays in registers
  int levels[16];
  read_values(bits, count, trailing_ones, levels);
  int zeros = read_total_zeros(bits, count, scan.length);

  // All of a block's runs take fewer bits than one peek gives.
  const uint64_t runs = bits.peek();
  int used = 0;
  const uint8_t* position = scan.positions + count + zeros - 1;
  for (int i = 0;; --position) {
    block[*position] = static_cast<int16_t>(int64_t{levels[i]} * scale[*position]);
    if (++i == count) break;
    if (zeros == 0) continue;
    Token run = kShortRuns[std::min(zeros, 7) - 1][runs << used >> 61];
    if (run.length == 0) [[unlikely]] {
      const int leading = std::countl_zero(runs << used | 1);
      run = {static_cast<uint8_t>(leading + 1), static_cast<uint8_t>(leading + 4)};
      require(run.value <= zeros, "run_before");
    }
    used += run.length;
    zeros -= run.value;
    position -= run.value;
  }
  bits.skip(used);
  source = bits;
}

}  // namespace mendcast::syntax
