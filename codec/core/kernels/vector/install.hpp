// Puts the vector kernels, as built for this file's instruction set, into a table.
#pragma once

#include "kernels/vector/filters.hpp"
#include "kernels/vector/inter.hpp"
#include "kernels/vector/intra.hpp"
#include "kernels/vector/residual.hpp"

namespace mendcast {
namespace {

inline void install_vector(Kernels& table) {
  install_residual(table);
  install_intra(table);
  install_inter<4>(table);
  install_inter<8>(table);
  install_inter<16>(table);
  install_filters<kVerticalEdge>(table);
  install_filters<kHorizontalEdge>(table);
}

}  // namespace
}  // namespace mendcast
