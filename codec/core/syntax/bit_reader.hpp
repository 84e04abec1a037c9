// Reads fixed-length and Exp-Golomb codes. Past the end it reads zeros, and `overran` says so.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

#include "syntax/nal_unit.hpp"
#include "syntax/stream_errors.hpp"

namespace mendcast::syntax {

class BitReader {
 public:
  explicit BitReader(const NalUnit& unit, size_t position = 0)
      : data_(unit.payload()), position_(position), end_(unit.bit_count()), limit_(end_ + 8) {}

  // The next 57 bits or more, starting at the top of the word.
  uint64_t peek() const {
    uint64_t word;
    std::memcpy(&word, data_ + position_ / 8, sizeof word);
    if constexpr (std::endian::native == std::endian::little) word = __builtin_bswap64(word);
    return word << (position_ % 8);
  }

  void skip(size_t count) { position_ = std::min(position_ + count, limit_); }

  // `count` is 0 to 32.
  uint32_t bits(int count) {
    const auto value = static_cast<uint32_t>(peek() >> 32 >> (32 - count));
    skip(count);
    return value;
  }

  bool flag() { return bits(1); }

  uint32_t ue() {
    const uint64_t word = peek();
    if (word >> 36 == 0) [[unlikely]]
      return long_ue();
    const int length = 2 * std::countl_zero(word) + 1;
    skip(length);
    return static_cast<uint32_t>(word >> (64 - length)) - 1;
  }

  int32_t se() {
    const uint32_t code = ue();
    const auto magnitude = static_cast<int32_t>((code + 1) / 2);
    const auto sign = static_cast<int32_t>(code % 2) - 1;  // no branch: it cannot be predicted
    return (magnitude ^ sign) - sign;
  }

  int ue(int most, const char* name) {
    const uint32_t value = ue();
    require(value <= static_cast<uint32_t>(most), name);
    return static_cast<int>(value);
  }

  int se(int least, int most, const char* name) {
    const int32_t value = se();
    require(value >= least && value <= most, name);
    return value;
  }

  // Skips to the next byte boundary and takes `count` whole bytes.
  const uint8_t* aligned_bytes(size_t count) {
    const size_t start = (position_ + 7) / 8;
    require((start + count) * 8 <= end_, "samples cut short");
    position_ = (start + count) * 8;
    return data_ + start;
  }

  size_t position() const { return position_; }
  bool more_data() const { return position_ < end_; }
  bool overran() const { return position_ > end_; }

 private:
  uint32_t long_ue() {
    const int zeros = std::countl_zero(peek());
    require(zeros < 32, "Exp-Golomb code too long");
    skip(zeros);
    return bits(zeros + 1) - 1;
  }

  const uint8_t* data_;
  size_t position_;
  size_t end_;
  size_t limit_;
};

}  // namespace mendcast::syntax
