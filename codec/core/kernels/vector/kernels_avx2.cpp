#include "kernels/vector/install.hpp"

namespace mendcast {

void install_avx2(Kernels& table) { install_vector(table); }

}  // namespace mendcast
