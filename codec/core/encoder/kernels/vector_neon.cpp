#if defined(__aarch64__)

#include "encoder/kernels/vector.hpp"

namespace mendcast::encoder {

EncoderKernels neon_encoder_kernels() { return vector_kernels(); }

}  // namespace mendcast::encoder

#endif
