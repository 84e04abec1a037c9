// Sinks for syntax elements: one writes them, the other only counts their bits.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

namespace mendcast::encoder {

constexpr uint32_t signed_code(int value) { return value > 0 ? 2 * value - 1 : -2 * value; }
constexpr int unsigned_bits(uint32_t value) { return 2 * std::bit_width(value + 1) - 1; }
constexpr int signed_bits(int value) { return unsigned_bits(signed_code(value)); }

// A small value: a copy remembers a position, and assigning it back undoes what came since.
// The memory needs eight spare bytes.
class BitWriter {
 public:
  explicit BitWriter(uint8_t* memory = nullptr) : next_(memory) {}

  // 1 to 56 bits.
  void put(uint32_t value, int length) {
    pending_ = pending_ << length | value;
    pending_bits_ += length;
    uint64_t bytes = pending_ << (64 - pending_bits_);
    if constexpr (std::endian::native == std::endian::little) bytes = __builtin_bswap64(bytes);
    std::memcpy(next_, &bytes, sizeof bytes);
    next_ += pending_bits_ / 8;
    pending_bits_ %= 8;
  }
  void put_unsigned(uint32_t value) { put(value + 1, unsigned_bits(value)); }
  void put_signed(int value) { put_unsigned(signed_code(value)); }
  void align() {
    if (pending_bits_) put(0, 8 - pending_bits_);
  }

  // The end of the whole bytes.
  const uint8_t* end() const { return next_; }
  int bits_since(const BitWriter& earlier) const {
    return static_cast<int>(8 * (next_ - earlier.next_) + pending_bits_ - earlier.pending_bits_);
  }
  void move(const uint8_t* old_memory, uint8_t* new_memory) {
    next_ = new_memory + (next_ - old_memory);
  }

 private:
  uint8_t* next_;
  uint64_t pending_ = 0;
  uint64_t pending_bits_ = 0;
};

struct BitCounter {
  void put(uint32_t, int length) { bits += length; }
  void put_unsigned(uint32_t value) { bits += unsigned_bits(value); }
  void put_signed(int value) { bits += signed_bits(value); }

  int bits = 0;
};

}  // namespace mendcast::encoder
