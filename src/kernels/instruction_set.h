#pragma once

#include "kernels/group_sweep.h"
#include "kernels/sweep.h"

namespace aapdlp {

/// The loops, as compiled for one instruction set.
class InstructionSet {
 public:
  /// Returns the squared length of the move, if `measure` is set.
  virtual double run(const SliceRun& run, const Sweep<double>& sweep) const = 0;
  virtual double run(const SliceRun& run, const Sweep<float>& sweep) const = 0;
  virtual GroupSums run(const GroupSweep<double>& sweep) const = 0;
  virtual GroupSums run(const GroupSweep<float>& sweep) const = 0;

 protected:
  ~InstructionSet() = default;
};

const InstructionSet& baseline_instructions();
const InstructionSet& avx2_instructions();

}  // namespace aapdlp
