// Arithmetic on byte strings in GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mendcast::galois {

uint8_t multiply(uint8_t a, uint8_t b);

// Zero, which has no inverse, gives zero.
uint8_t inverse(uint8_t a);

// sum[i] ^= factor * term[i]
void add_multiple(uint8_t* sum, const uint8_t* term, size_t size, uint8_t factor);

}  // namespace mendcast::galois
