#include "kernels/group_loops.h"
#include "kernels/sweep_loops.h"

namespace aapdlp {

using Avx2Doubles = double __attribute__((vector_size(4 * sizeof(double))));

double sweep_avx2(const SliceRun& run, const Sweep& sweep) {
  return Loops<Avx2Doubles>::run(run, sweep);
}

GroupSums group_sweep_avx2(const GroupSweep& sweep) {
  return GroupLoops<Avx2Doubles>::run(sweep);
}

}  // namespace aapdlp
