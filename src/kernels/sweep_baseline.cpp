#include "kernels/compiled_loops.h"

namespace aapdlp {

const InstructionSet& baseline_instructions() {
  using Doubles = double __attribute__((vector_size(16)));
  using Floats = float __attribute__((vector_size(16)));
  static constexpr CompiledLoops<Doubles, Floats> loops;
  return loops;
}

}  // namespace aapdlp
