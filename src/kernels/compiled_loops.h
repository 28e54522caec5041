#pragma once

#include "kernels/group_loops.h"
#include "kernels/instruction_set.h"
#include "kernels/sweep_loops.h"

namespace aapdlp {
namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

/// For the registers of the source that includes this.
template <class Doubles, class Floats>
// NOLINTNEXTLINE(cppcoreguidelines-virtual-class-destructor): it is final
class CompiledLoops final : public InstructionSet {
 public:
  double run(const SliceRun& run, const Sweep<double>& sweep) const override {
    return Loops<Doubles>::run(run, sweep);
  }
  double run(const SliceRun& run, const Sweep<float>& sweep) const override {
    return Loops<Floats>::run(run, sweep);
  }
  GroupSums run(const GroupSweep<double>& sweep) const override {
    return GroupLoops<Doubles>::run(sweep);
  }
  GroupSums run(const GroupSweep<float>& sweep) const override {
    return GroupLoops<Floats>::run(sweep);
  }
};

}  // namespace
}  // namespace aapdlp
