#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <optional>
#include <stdexcept>
#include <utility>

#include "bindings/arrays.hpp"
#include "bindings/bindings.hpp"
#include "encoder/frame_encoder.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace mendcast {
namespace {

using namespace encoder;

using PlaneArray = nb::ndarray<const uint8_t, nb::ndim<2>, nb::device::cpu>;
template <typename T>
using Grid = nb::ndarray<const T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

// `size` is the width and height of a macroblock in this plane.
SourcePlane source_plane(const PlaneArray& plane, int size, int mb_columns, int mb_rows) {
  const int height = static_cast<int>(plane.shape(0)), width = static_cast<int>(plane.shape(1));
  if ((width + size - 1) / size != mb_columns || (height + size - 1) / size != mb_rows ||
      (plane.stride(1) != 1 && width > 1) || (size == 16 && height % 2)) {
    throw std::invalid_argument("a plane does not fit the encoder");
  }
  return {plane.data(), plane.stride(0), width, height};
}

template <typename T>
const T* grid_data(const FrameEncoder& encoder, const std::optional<Grid<T>>& grid) {
  if (!grid) return nullptr;
  if (std::cmp_not_equal(grid->shape(0), encoder.mb_rows()) ||
      std::cmp_not_equal(grid->shape(1), encoder.mb_columns())) {
    throw std::invalid_argument("an array does not have one entry for each macroblock");
  }
  return grid->data();
}

const CodedFrame* same_size(const FrameEncoder& encoder, const CodedFrame* coded) {
  if (coded && (coded->frame->mb_columns() != encoder.mb_columns() ||
                coded->frame->mb_rows() != encoder.mb_rows())) {
    throw std::invalid_argument("a frame does not fit the encoder");
  }
  return coded;
}

CodedFrame encode(FrameEncoder& self, const PlaneArray& y, const PlaneArray& u, const PlaneArray& v,
                  const FrameHeader& header, const Effort& effort, const CodedFrame* reference,
                  const CodedFrame* previous, const Grid<int16_t>& fine_qp, int qp_tolerance,
                  const std::optional<Grid<bool>>& force_intra,
                  const std::optional<Grid<float>>& inter_penalty,
                  const std::optional<Grid<uint32_t>>& hidden, int clean_rows, bool slice_per_row,
                  int slice_cap, const std::optional<Grid<int32_t>>& expected_bits,
                  int64_t target_bits, bool strict_target) {
  const int columns = self.mb_columns(), rows = self.mb_rows();
  const FrameJob job{{source_plane(y, 16, columns, rows), source_plane(u, 8, columns, rows),
                      source_plane(v, 8, columns, rows)},
                     header,
                     effort,
                     same_size(self, reference),
                     same_size(self, previous),
                     grid_data(self, std::optional(fine_qp)),
                     qp_tolerance,
                     grid_data(self, force_intra),
                     grid_data(self, inter_penalty),
                     grid_data(self, hidden),
                     clean_rows,
                     slice_per_row,
                     slice_cap,
                     grid_data(self, expected_bits),
                     target_bits,
                     strict_target};
  const nb::gil_scoped_release released;
  return self.encode(job);
}

size_t rows_of(const CodedFrame& coded) { return coded.frame->mb_rows(); }
size_t columns_of(const CodedFrame& coded) { return coded.frame->mb_columns(); }

template <typename As, typename T>
auto grid_getter(std::vector<T> CodedFrame::* field) {
  return [field](const CodedFrame& coded) {
    return take_array<T, As>(coded.*field, {rows_of(coded), columns_of(coded)});
  };
}

std::vector<nb::bytes> slices_of(const CodedFrame& coded) {
  std::vector<nb::bytes> slices;
  for (const NalUnit& unit : coded.slices) slices.emplace_back(unit.data(), unit.size());
  return slices;
}

Array<int16_t> motion_of(const CodedFrame& coded) {
  return take_array<MotionVector, int16_t>(coded.motion,
                                           {2 * rows_of(coded), 2 * columns_of(coded), 2});
}

Array<float> squared_error_of(const CodedFrame& coded, const PlaneArray& y) {
  const Frame& frame = *coded.frame;
  const SourcePlane source = source_plane(y, 16, frame.mb_columns(), frame.mb_rows());
  std::vector<float> errors;
  {
    const nb::gil_scoped_release released;
    errors = squared_errors(source, frame.y());
  }
  return take_array(std::move(errors), {rows_of(coded), columns_of(coded)});
}

void bind_settings(nb::module_& module) {
  nb::class_<Effort>(module, "Effort")
      .def(nb::init<int, int, int, int, int, int, int, int, int, int, int, int, bool>(),
           "skip_bits"_a, "settled_percent"_a, "subsample_rounds"_a, "split_bits"_a,
           "bare_split_bits"_a, "walk_bits"_a, "halves_bits"_a, "rival_percent"_a, "nudge_rounds"_a,
           "intra_bits"_a, "intra_percent"_a, "intra4x4_trials"_a, "trellis"_a);
  nb::class_<FrameHeader>(module, "FrameHeader")
      .def(nb::init<bool, int, int, int, bool, bool>(), "idr"_a, "idr_id"_a, "frame_number"_a,
           "reference_distance"_a, "constrained_intra"_a, "deblock_control"_a)
      .def_rw("sequence_id", &FrameHeader::sequence_id);
}

}  // namespace

void bind_encoder(nb::module_& module) {
  bind_settings(module);
  nb::class_<CodedFrame>(module, "CodedFrame")
      .def("slices", &slices_of)
      .def("planes", [](const CodedFrame& coded) { return plane_views(coded.frame); })
      .def("slice_index", grid_getter<int32_t>(&CodedFrame::slice_index))
      .def("intra", grid_getter<bool>(&CodedFrame::intra))
      .def("qp", grid_getter<uint8_t>(&CodedFrame::qp))
      .def("bits", grid_getter<int32_t>(&CodedFrame::bits))
      .def("correction", grid_getter<int16_t>(&CodedFrame::correction))
      .def("inherited", grid_getter<int16_t>(&CodedFrame::inherited))
      .def("motion", &motion_of)
      .def("squared_error", &squared_error_of, "y"_a);
  nb::class_<FrameEncoder>(module, "FrameEncoder")
      .def(nb::init<int, int, const std::vector<uint8_t>&, int, int>(), "mb_columns"_a, "mb_rows"_a,
           "groups"_a, "vertical_reach"_a, "threads"_a)
      .def("encode", &encode, "y"_a, "u"_a, "v"_a, "header"_a, "effort"_a, "reference"_a.none(),
           "previous"_a.none(), "fine_qp"_a, "qp_tolerance"_a, "force_intra"_a.none(),
           "inter_penalty"_a.none(), "hidden"_a.none(), "clean_rows"_a, "slice_per_row"_a,
           "slice_cap"_a, "expected_bits"_a.none(), "target_bits"_a, "strict_target"_a);
}

}  // namespace mendcast
