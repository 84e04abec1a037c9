// Each part of the core adds its own functions to the one Python module.
#pragma once

#include <nanobind/nanobind.h>

namespace mendcast {

void bind_concealment(nanobind::module_& module);
void bind_decoder(nanobind::module_& module);
void bind_encoder(nanobind::module_& module);
void bind_hiding(nanobind::module_& module);
void bind_parity(nanobind::module_& module);
void bind_rope(nanobind::module_& module);
void bind_scaling(nanobind::module_& module);

}  // namespace mendcast
