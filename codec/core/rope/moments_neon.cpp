#if defined(__aarch64__)

#include "rope/vector_moments.hpp"

namespace mendcast::rope {

MomentKernels neon_moment_kernels() { return {displace, conceal, finish}; }

}  // namespace mendcast::rope

#endif
