#include "kernels/group_loops.h"
#include "kernels/sweep_loops.h"

namespace aapdlp {

using BaselineDoubles = double __attribute__((vector_size(2 * sizeof(double))));

double sweep_baseline(const SliceRun& run, const Sweep& sweep) {
  return Loops<BaselineDoubles>::run(run, sweep);
}

GroupSums group_sweep_baseline(const GroupSweep& sweep) {
  return GroupLoops<BaselineDoubles>::run(sweep);
}

}  // namespace aapdlp
