#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "decoder/decoder.hpp"
#include "hiding/detector.hpp"
#include "hiding/guidance.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace mendcast {
namespace {

using namespace hiding;
using Units = std::vector<nb::bytes>;
using Classes = nb::ndarray<const uint8_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

Array<uint32_t> indicators(const Units& units, const Classes& classes) {
  const auto views = views_of(units);
  std::vector<uint32_t> found;
  {
    const nb::gil_scoped_release released;
    found = indicators_of(views, {classes.data(), classes.size()});
  }
  return take_array(std::move(found), {classes.shape(0), classes.shape(1)});
}

Inspection inspect_frame(const decoder::Decoder& decoder, const Units& sound, const Units& damaged,
                         const Units& following, bool correct) {
  const std::array views = {views_of(sound), views_of(damaged), views_of(following)};
  syntax::ParameterSets sets = decoder.parameter_sets();
  const nb::gil_scoped_release released;
  return inspect(std::move(sets), {views[0], views[1], views[2]}, correct);
}

Units slices_of(const Inspection& inspection) {
  Units slices;
  for (const auto& slice : inspection.slices) slices.emplace_back(slice.data(), slice.size());
  return slices;
}

template <uint32_t Indicator::* Part>
Array<uint32_t> part_of(const Inspection& inspection) {
  std::vector<uint32_t> parts;
  for (const Indicator& each : inspection.indicators) parts.push_back(each.*Part & each.known);
  return take_array(std::move(parts), {inspection.indicators.size()});
}

}  // namespace

void bind_hiding(nb::module_& module) {
  nb::enum_<Verdict>(module, "Verdict")
      .value("UNNOTICED", Verdict::kUnnoticed)
      .value("CORRECTED", Verdict::kCorrected)
      .value("SLIGHT", Verdict::kSlight)
      .value("RESYNCHRONISED", Verdict::kResynchronised)
      .value("CUT", Verdict::kCut);
  nb::class_<Inspection>(module, "Inspection")
      .def_ro("verdicts", &Inspection::verdicts)
      .def("slices", &slices_of)
      .def("hidden_bits", &part_of<&Indicator::bits>)
      .def("known_bits", &part_of<&Indicator::known>)
      .def(
          "guide",
          [](const Inspection& self, conceal::Damage& damage) { guide(damage, self.indicators); },
          "damage"_a, nb::call_guard<nb::gil_scoped_release>());
  module.def("indicators", &indicators, "units"_a, "classes"_a);
  module.def("inspect_frame", &inspect_frame, "decoder"_a, "sound"_a, "damaged"_a, "following"_a,
             "correct"_a);
}

}  // namespace mendcast
