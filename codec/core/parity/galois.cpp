#include "parity/galois.hpp"

#include <algorithm>
#include <array>

namespace mendcast::galois {
namespace {

using Products = std::array<std::array<uint8_t, 256>, 256>;

const Products& products() {
  static const Products table = [] {
    Products result{};
    for (unsigned a = 0; a < 256; ++a) {
      for (unsigned b = 1; b < 256; ++b) {
        unsigned doubled = result[a][b / 2] * 2u;
        if (doubled > 255) doubled ^= 0x11d;
        result[a][b] = static_cast<uint8_t>(b % 2 ? doubled ^ a : doubled);
      }
    }
    return result;
  }();
  return table;
}

}  // namespace

uint8_t multiply(uint8_t a, uint8_t b) { return products()[a][b]; }

uint8_t inverse(uint8_t a) {
  const auto& times_a = products()[a];
  return static_cast<uint8_t>(std::find(times_a.begin(), times_a.end(), 1) - times_a.begin());
}

void add_multiple(uint8_t* sum, const uint8_t* term, size_t size, uint8_t factor) {
  const auto& times_factor = products()[factor];
  for (size_t i = 0; i < size; ++i) sum[i] ^= times_factor[term[i]];
}

}  // namespace mendcast::galois
