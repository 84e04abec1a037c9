#if defined(__aarch64__)

#include "kernels/vector/install.hpp"

namespace mendcast {

void install_neon(Kernels& table) { install_vector(table); }

}  // namespace mendcast

#endif
