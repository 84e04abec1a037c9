// The two ways in which a stream can be at fault. Any other exception is a bug.
#pragma once

#include <stdexcept>
#include <string>

namespace mendcast::syntax {

// The bits break the standard. The decoder conceals what they would have carried.
struct Malformed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The bits ask for a tool that the decoder does not have.
struct Unsupported : std::runtime_error {
  explicit Unsupported(const std::string& tool)
      : std::runtime_error("the stream uses " + tool + ", which the decoder does not support") {}
};

[[noreturn, gnu::cold, gnu::noinline]] inline void malformed(const char* what) {
  throw Malformed(what);
}

inline void require(bool condition, const char* what) {
  if (!condition) [[unlikely]]
    malformed(what);
}

}  // namespace mendcast::syntax
