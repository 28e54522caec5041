#include "kernels/sweep_loops.h"

namespace aapdlp {

double sweep_avx2(const SliceRun& run, const Sweep& sweep) {
  using Vector = double __attribute__((vector_size(32)));
  return Loops<Vector>::run(run, sweep);
}

}  // namespace aapdlp
