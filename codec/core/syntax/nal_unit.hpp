// A NAL unit's header, and its payload with the emulation prevention bytes taken out.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace mendcast::syntax {

using Bytes = std::span<const uint8_t>;

enum class NalType {
  kSlice = 1,
  kPartitionA = 2,
  kIdrSlice = 5,
  kSps = 7,
  kPps = 8,
};

class NalUnit {
 public:
  // Zero bytes after the payload, so that a reader may load whole words at its very end.
  static constexpr size_t kPadding = 16;

  // `bytes` has no start code. Throws Malformed.
  explicit NalUnit(Bytes bytes);

  static NalType type_of(Bytes bytes) { return NalType{bytes.empty() ? 0 : bytes[0] & 31}; }
  static bool is_slice(Bytes bytes) {
    const NalType type = type_of(bytes);
    return type == NalType::kSlice || type == NalType::kIdrSlice || type == NalType::kPartitionA;
  }

  NalType type() const { return type_; }
  bool is_reference() const { return is_reference_; }
  const uint8_t* payload() const { return payload_.data(); }
  // The number of bits before the stop bit.
  size_t bit_count() const { return bit_count_; }

  auto operator<=>(const NalUnit&) const = default;

 private:
  NalType type_;
  bool is_reference_;
  size_t bit_count_;
  std::vector<uint8_t> payload_;
};

}  // namespace mendcast::syntax
