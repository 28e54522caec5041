#include "kernels/compiled_loops.h"

namespace aapdlp {

const InstructionSet& avx2_instructions() {
  using Doubles = double __attribute__((vector_size(32)));
  using Floats = float __attribute__((vector_size(32)));
  static constexpr CompiledLoops<Doubles, Floats> loops;
  return loops;
}

}  // namespace aapdlp
