// The vector kernels, written once for every instruction set.
#pragma once

#include "encoder/kernels/vector_compare.hpp"
#include "encoder/kernels/vector_intra.hpp"
#include "encoder/kernels/vector_transform.hpp"

namespace mendcast::encoder {
namespace {

template <Shape S>
void install_shape(EncoderKernels& table) {
  table.sad[S] = sad<S>;
  table.satd[S] = satd<S>;
  table.average[S] = average_blocks<S>;
  table.sad_around[S] = sad_around<S>;
}

inline EncoderKernels vector_kernels() {
  EncoderKernels table{};
  install_shape<k16x16>(table);
  install_shape<k16x8>(table);
  install_shape<k8x16>(table);
  install_shape<k8x8>(table);
  table.squared_error = squared_error;
  table.intra4x4_satds = intra4x4_satds;
  table.transform = transform;
  table.transform4x4 = transform4x4;
  table.quantise = quantise;
  table.half_samples = half_samples;
  return table;
}

}  // namespace
}  // namespace mendcast::encoder
