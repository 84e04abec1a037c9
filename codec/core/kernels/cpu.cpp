#include "kernels/cpu.hpp"

#include <cstdlib>
#include <string_view>

namespace mendcast {

InstructionSet supported_instruction_set() {
#if defined(__x86_64__)
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                        __builtin_cpu_supports("bmi2");
  return has_avx2 ? InstructionSet::kAvx2 : InstructionSet::kScalar;
#elif defined(__aarch64__)
  return InstructionSet::kNeon;
#else
  return InstructionSet::kScalar;
#endif
}

InstructionSet chosen_instruction_set() {
  const char* setting = std::getenv("MENDCAST_KERNELS");
  if (setting && std::string_view(setting) == "scalar") return InstructionSet::kScalar;
  return supported_instruction_set();
}

}  // namespace mendcast
