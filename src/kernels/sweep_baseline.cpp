#include "kernels/sweep_loops.h"

namespace aapdlp {

double sweep_baseline(const SliceRun& run, const Sweep& sweep) {
  using Vector = double __attribute__((vector_size(16)));
  return Loops<Vector>::run(run, sweep);
}

}  // namespace aapdlp
