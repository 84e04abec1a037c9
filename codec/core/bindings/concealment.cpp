#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "conceal/methods.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace mendcast {
namespace {

using conceal::Damage;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

std::tuple<Array<uint8_t>, Array<uint8_t>, Array<uint8_t>> writable_planes(const Damage& damage) {
  const nb::capsule owner = hand_to_python(damage.frame).first;
  const auto view = [&](const Plane& plane) {
    return Array<uint8_t>(plane.data,
                          {static_cast<size_t>(plane.height), static_cast<size_t>(plane.width)},
                          owner, {plane.stride, 1});
  };
  return {view(damage.frame->y()), view(damage.frame->u()), view(damage.frame->v())};
}

std::optional<PlaneViews> previous_planes(const Damage& damage) {
  return damage.previous ? std::optional(plane_views(damage.previous)) : std::nullopt;
}

template <class Flag, auto Member>
Array<Flag> flags(Damage& damage) {
  const size_t rows = damage.rows, columns = damage.columns;
  return Array<Flag>(reinterpret_cast<Flag*>((damage.*Member).data()), {rows, columns},
                     nb::find(damage));
}

template <class Component, auto Member>
Array<Component> vectors(Damage& damage) {
  const size_t rows = damage.rows, columns = damage.columns;
  return Array<Component>(&(damage.*Member)[0].x, {2 * rows, 2 * columns, 2}, nb::find(damage));
}

void bind_damage(nb::module_& module) {
  nb::class_<Damage>(module, "Damage")
      .def("planes", &writable_planes)
      .def("previous_planes", &previous_planes)
      .def("lost", &flags<const bool, &Damage::lost>)
      .def("intra", &flags<bool, &Damage::intra>)
      .def("motion", &vectors<int16_t, &Damage::motion>)
      .def("previous_motion", &vectors<const int16_t, &Damage::previous_motion>)
      .def_ro("intra_frame", &Damage::intra_frame)
      .def("fill_holes", &Damage::fill_holes, WithoutGil());
}

}  // namespace

void bind_concealment(nb::module_& module) {
  using namespace conceal;
  bind_damage(module);
  module.def("conceal_bilinear", &conceal_bilinear, "damage"_a, WithoutGil());
  module.def("conceal_directional", &conceal_directional, "damage"_a, WithoutGil());
  module.def("conceal_by_content", &conceal_by_content, "damage"_a, WithoutGil());
  module.def("conceal_multidirectional", &conceal_multidirectional, "damage"_a, WithoutGil());
  module.def("conceal_by_side_match", &conceal_by_side_match, "damage"_a, WithoutGil());
  module.def("conceal_by_border_match", &conceal_by_border_match, "damage"_a, WithoutGil());
  module.def(
      "conceal_by_weighted_match",
      [](Damage& damage, float concealed, float preconcealed) {
        conceal_by_weighted_match(damage, {concealed, preconcealed});
      },
      "damage"_a, "concealed"_a, "preconcealed"_a, WithoutGil());
  module.def(
      "conceal_adaptively",
      [](Damage& damage, float concealed, float preconcealed, float threshold, float roughness_gain,
         bool blend) {
        conceal_adaptively(damage, {{concealed, preconcealed}, threshold, roughness_gain, blend});
      },
      "damage"_a, "concealed"_a, "preconcealed"_a, "threshold"_a, "roughness_gain"_a, "blend"_a,
      WithoutGil());
  module.def("extrapolate_frame", &extrapolate_frame, "damage"_a, "persistence"_a, WithoutGil());
  module.def("refine_by_map", &refine_by_map, "damage"_a, "shrinkage"_a, WithoutGil());
}

}  // namespace mendcast
