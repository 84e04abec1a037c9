#include "rope/vector_moments.hpp"

namespace mendcast::rope {

MomentKernels avx2_moment_kernels() { return {displace, conceal, finish}; }

}  // namespace mendcast::rope
