#include "decoder/decoder.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "decoder/frame_finder.hpp"
#include "syntax/stream_errors.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace mendcast {
namespace {

using decoder::DecodedPicture;
using decoder::Decoder;
using decoder::Output;
using ConcealFunction = nb::typed<nb::callable, void(conceal::Damage)>;

// Works on a copy, so that no other thread and no concealment method can see a half-made state.
std::optional<Output> decode(Decoder& self, const std::vector<nb::bytes>& units,
                             const ConcealFunction& conceal, bool doubtful) {
  const std::vector<syntax::Bytes> views = views_of(units);
  Decoder working = self;
  std::optional<Output> output;
  try {
    const nb::gil_scoped_release without_gil;
    const auto conceal_in_python = [&](const std::shared_ptr<conceal::Damage>& damage) {
      const nb::gil_scoped_acquire with_gil;
      conceal(damage);
    };
    output = working.decode(views, conceal_in_python, doubtful);
  } catch (const syntax::Unsupported&) {
    self = std::move(working);  // keeps the parameter sets, so that the next frame is refused too
    throw;
  }
  self = std::move(working);
  return output;
}

Array<bool> grid_of(const DecodedPicture& picture, const std::vector<uint8_t>& flags) {
  const size_t rows = picture.frame->mb_rows(), columns = picture.frame->mb_columns();
  return take_array<uint8_t, bool>(flags, {rows, columns});
}

void bind_sequence(nb::module_& module) {
  using syntax::Sps;
  nb::class_<Sps>(module, "SequenceParameters")
      .def_prop_ro(
          "window",
          [](const Sps& sps) {
            return std::tuple(sps.crop.left, sps.crop.top, 16 * sps.columns - sps.crop.right,
                              16 * sps.rows - sps.crop.bottom);
          },
          "The left, top, right and bottom of what is shown.")
      .def_prop_ro(
          "timing",
          [](const Sps& sps) {
            return std::tuple(sps.usability.time_scale, sps.usability.units_in_tick);
          },
          "time_scale and num_units_in_tick; zero when unknown.")
      .def_prop_ro("pixel_aspect",
                   [](const Sps& sps) {
                     return std::tuple(sps.usability.aspect_width, sps.usability.aspect_height);
                   })
      .def_prop_ro(
          "colour",
          [](const Sps& sps) {
            const syntax::Usability& u = sps.usability;
            return std::tuple(u.full_range, u.primaries, u.transfer, u.matrix);
          },
          "Full range, primaries, transfer and matrix.")
      .def_prop_ro("reorder_depth", &Sps::reorder_depth);
}

void bind_output(nb::module_& module) {
  nb::class_<DecodedPicture>(module, "DecodedPicture")
      .def("planes", [](const DecodedPicture& self) { return plane_views(self.frame); })
      .def("concealed", [](const DecodedPicture& self) { return grid_of(self, self.concealed); })
      .def("intra", [](const DecodedPicture& self) { return grid_of(self, self.motion->intra); });
  nb::class_<Output>(module, "DecoderOutput")
      .def_ro("picture", &Output::picture)
      .def_ro("sequence", &Output::sps)
      .def_ro("exact", &Output::exact)
      .def_ro("idr", &Output::idr)
      .def_ro("order", &Output::order)
      .def_ro("restarts_order", &Output::restarts_order)
      .def_ro("missing", &Output::missing)
      .def_ro("stand_ins", &Output::stand_ins);
}

void bind_frame_finder(nb::module_& module) {
  using decoder::FrameFinder;
  using decoder::SlicePlace;
  nb::class_<SlicePlace>(module, "SlicePlace")
      .def_ro("first_macroblock", &SlicePlace::first_macroblock)
      .def_ro("redundancy", &SlicePlace::redundancy)
      .def(
          "same_frame",
          [](const SlicePlace& self, const SlicePlace& other) { return self.frame == other.frame; },
          "other"_a);
  nb::class_<FrameFinder>(module, "FrameFinder")
      .def(nb::init<>())
      .def(
          "place",
          [](FrameFinder& self, const nb::bytes& unit) { return self.place(view_of(unit)); },
          "unit"_a);
}

}  // namespace

void bind_decoder(nb::module_& module) {
  nb::exception<syntax::Unsupported>(module, "Unsupported");
  bind_sequence(module);
  bind_output(module);
  bind_frame_finder(module);
  nb::class_<Decoder>(module, "Decoder")
      .def(nb::init<>())
      .def("decode", &decode, "units"_a, "conceal"_a, "doubtful"_a)
      .def("copy", [](const Decoder& self) { return self; });
}

}  // namespace mendcast
