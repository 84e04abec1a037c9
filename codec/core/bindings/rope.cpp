#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "rope/tracker.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace mendcast {
namespace {

using rope::Tracker;
using LumaArray = nb::ndarray<const uint8_t, nb::ndim<2>, nb::device::cpu>;
using MotionArray = nb::ndarray<const int16_t, nb::shape<-1, -1, 2>, nb::c_contig, nb::device::cpu>;
template <typename T>
using GridArray = nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

constexpr int kLongestSide = 1024;  // in macroblocks

// The array covers the tracker's grid at `scale` entries a macroblock, less at most `cropped`.
template <class Checked>
const Checked& covering(const Tracker& tracker, const Checked& array, int scale, int cropped = 0) {
  const auto fits = [&](size_t length, int macroblocks) {
    const auto whole = static_cast<size_t>(scale * macroblocks);
    return length <= whole && length + cropped >= whole;
  };
  if (!fits(array.shape(0), tracker.rows()) || !fits(array.shape(1), tracker.columns())) {
    throw std::invalid_argument("an array does not match the tracker's size");
  }
  return array;
}

rope::Luma luma_of(const LumaArray& array) {
  if (array.stride(1) != 1 || array.stride(0) < static_cast<int64_t>(array.shape(1))) {
    throw std::invalid_argument("a plane needs whole rows, from the top down");
  }
  return {{array.data(), array.stride(0)},
          static_cast<int>(array.shape(1)),
          static_cast<int>(array.shape(0))};
}

const MotionVector* motion_of(const Tracker& tracker, const MotionArray& array) {
  return reinterpret_cast<const MotionVector*>(covering(tracker, array, 2).data());
}

std::tuple<Array<float>, Array<float>, Array<float>, Array<float>> advance(
    Tracker& tracker, const LumaArray& source, const LumaArray& coded, const LumaArray& previous,
    const MotionArray& motion, const GridArray<bool>& intra,
    const std::vector<std::pair<MotionArray, GridArray<float>>>& concealments) {
  const rope::CodedFrame frame{luma_of(covering(tracker, source, 16, 15)),
                               luma_of(covering(tracker, coded, 16)),
                               luma_of(covering(tracker, previous, 16)), motion_of(tracker, motion),
                               covering(tracker, intra, 1).data()};
  std::vector<rope::Guess> guesses;
  for (const auto& [vectors, chance] : concealments) {
    guesses.push_back({motion_of(tracker, vectors), covering(tracker, chance, 1).data()});
  }
  rope::Estimate estimate;
  {
    const nb::gil_scoped_release release;
    estimate = tracker.advance(frame, guesses);
  }
  const auto grid = [&](std::vector<float>& values) {
    return take_array(std::move(values), {intra.shape(0), intra.shape(1)});
  };
  return {grid(estimate.quantisation), grid(estimate.drift), grid(estimate.inherited),
          grid(estimate.total)};
}

void construct(Tracker* place, int rows, int columns, float blur, bool scalar) {
  if (rows < 1 || columns < 1 || rows > kLongestSide || columns > kLongestSide) {
    throw std::invalid_argument("the grid's size is out of range");
  }
  new (place)
      Tracker(rows, columns, blur, scalar ? InstructionSet::kScalar : chosen_instruction_set());
}

}  // namespace

void bind_rope(nb::module_& module) {
  nb::class_<Tracker>(module, "DriftTracker")
      .def("__init__", &construct, "rows"_a, "columns"_a, "blur"_a, "scalar"_a = false)
      .def("advance", &advance, "source"_a, "coded"_a, "previous"_a, "motion"_a, "intra"_a,
           "guesses"_a, "The fields of rope.Estimate, in order.")
      .def("clear", &Tracker::clear);
}

}  // namespace mendcast
