#include "syntax/nal_unit.hpp"

#include <bit>
#include <cstring>

#include "syntax/stream_errors.hpp"

namespace mendcast::syntax {
namespace {

void append_unescaped(std::vector<uint8_t>& payload, Bytes escaped) {
  const uint8_t* const end = escaped.data() + escaped.size();
  const uint8_t* run = escaped.data();
  const uint8_t* at = run;
  while (at < end && (at = static_cast<const uint8_t*>(std::memchr(at, 3, end - at)))) {
    if (at - run >= 2 && at[-1] == 0 && at[-2] == 0) {
      payload.insert(payload.end(), run, at);
      run = at + 1;
    }
    ++at;
  }
  payload.insert(payload.end(), run, end);
}

}  // namespace

NalUnit::NalUnit(Bytes bytes) : type_(type_of(bytes)) {
  require(bytes.size() > 1, "empty NAL unit");
  is_reference_ = (bytes[0] & 0x60) != 0;
  payload_.reserve(bytes.size() + kPadding);
  append_unescaped(payload_, bytes.subspan(1));
  while (!payload_.empty() && payload_.back() == 0) payload_.pop_back();
  require(!payload_.empty(), "no stop bit");
  bit_count_ = payload_.size() * 8 - std::countr_zero(payload_.back()) - 1;
  payload_.resize(payload_.size() + kPadding);
}

}  // namespace mendcast::syntax
