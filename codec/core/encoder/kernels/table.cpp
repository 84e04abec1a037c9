#include "encoder/kernels/table.hpp"

namespace mendcast::encoder {

EncoderKernels make_encoder_kernels([[maybe_unused]] InstructionSet set) {
#if defined(__x86_64__)
  if (set == InstructionSet::kAvx2) return avx2_encoder_kernels();
#elif defined(__aarch64__)
  if (set == InstructionSet::kNeon) return neon_encoder_kernels();
#endif
  return scalar_encoder_kernels();
}

const EncoderKernels& encoder_kernels() {
  static const EncoderKernels table = make_encoder_kernels(chosen_instruction_set());
  return table;
}

}  // namespace mendcast::encoder
