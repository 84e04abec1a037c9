// Which vector instructions the kernels may use.
#pragma once

namespace mendcast {

enum class InstructionSet { kScalar, kAvx2, kNeon };

// The best that this CPU has.
InstructionSet supported_instruction_set();

// The same, unless the environment has MENDCAST_KERNELS=scalar.
InstructionSet chosen_instruction_set();

}  // namespace mendcast
