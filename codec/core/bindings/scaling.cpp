#include <stdexcept>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "scaling/resample.hpp"
#include "syntax/sequence_parameters.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace mendcast {
namespace {

using PlaneArray = nb::ndarray<const uint8_t, nb::ndim<2>, nb::device::cpu>;

int checked_side(int64_t length) {
  if (length < 1 || length > 2 * syntax::kMaxSide) {
    throw std::invalid_argument("a plane's size is out of range");
  }
  return static_cast<int>(length);
}

Array<uint8_t> resample_plane(const PlaneArray& plane, int width, int height) {
  const Plane from{const_cast<uint8_t*>(plane.data()), plane.stride(0),
                   checked_side(plane.shape(1)), checked_side(plane.shape(0))};
  if (from.width > 1 && plane.stride(1) != 1)
    throw std::invalid_argument("a plane needs whole rows");
  const size_t rows = checked_side(height), columns = checked_side(width);
  std::vector<uint8_t> samples(rows * columns);
  {
    const nb::gil_scoped_release release;
    resample(from, {samples.data(), width, width, height});
  }
  return take_array(std::move(samples), {rows, columns});
}

}  // namespace

void bind_scaling(nb::module_& module) {
  module.def("resample_plane", &resample_plane, "plane"_a, "width"_a, "height"_a);
}

}  // namespace mendcast
