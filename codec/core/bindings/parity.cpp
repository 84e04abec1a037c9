#include <nanobind/stl/vector.h>

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "bindings/bindings.hpp"
#include "parity/galois.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace mendcast {
namespace {

nb::bytes combine(const nb::bytes& factors, const std::vector<nb::bytes>& terms) {
  if (factors.size() != terms.size()) throw std::invalid_argument("one factor for each term");
  size_t longest = 0;
  for (const nb::bytes& term : terms) longest = std::max(longest, term.size());
  std::vector<uint8_t> sum(longest);
  const auto* factor = static_cast<const uint8_t*>(factors.data());
  for (const nb::bytes& term : terms) {
    galois::add_multiple(sum.data(), static_cast<const uint8_t*>(term.data()), term.size(),
                         *factor++);
  }
  return nb::bytes(sum.data(), sum.size());
}

}  // namespace

void bind_parity(nb::module_& module) {
  module.def("galois_multiply", &galois::multiply, "a"_a, "b"_a);
  module.def("galois_inverse", &galois::inverse, "a"_a);
  module.def("galois_combine", &combine, "factors"_a, "terms"_a,
             "The weighted sum of byte strings in GF(256); short ones end in zeros.");
}

}  // namespace mendcast
