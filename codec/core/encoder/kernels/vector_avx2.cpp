#if defined(__x86_64__)

#include "encoder/kernels/vector.hpp"

namespace mendcast::encoder {

EncoderKernels avx2_encoder_kernels() { return vector_kernels(); }

}  // namespace mendcast::encoder

#endif
