#include "bindings/bindings.hpp"

NB_MODULE(_core, module) {
  module.doc() = "Loops over pixels and bits. Private: use mendcast.codec.";
  mendcast::bind_concealment(module);
  mendcast::bind_decoder(module);
  mendcast::bind_encoder(module);
  mendcast::bind_hiding(module);
  mendcast::bind_parity(module);
  mendcast::bind_rope(module);
  mendcast::bind_scaling(module);
}
