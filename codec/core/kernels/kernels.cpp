#include "kernels/kernels.hpp"

namespace mendcast {

Kernels make_kernels([[maybe_unused]] InstructionSet set) {
  Kernels table{};
  install_scalar_residual(table);
  install_scalar_intra(table);
  install_scalar_inter(table);
  install_scalar_filters(table);
#if defined(__x86_64__)
  if (set == InstructionSet::kAvx2) install_avx2(table);
#elif defined(__aarch64__)
  if (set == InstructionSet::kNeon) install_neon(table);
#endif
  return table;
}

const Kernels& kernels() {
  static const Kernels table = make_kernels(chosen_instruction_set());
  return table;
}

}  // namespace mendcast
