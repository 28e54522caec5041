#include "aapdlp/solve.h"

#include <array>

#include "api/model_access.h"
#include "api/run.h"
#include "parallel/petsc.h"

namespace aapdlp {

Result solve(Model model, const Options& options, const Callbacks& callbacks,
             const WarmStart* start) {
  Result result;
  with_petsc(ModelAccess::comm(model).handle(),
             [&] { result = Run(model, options, callbacks).execute(start); });
  return result;
}

std::string_view to_string(Status status) {
  constexpr std::array names{"optimal",        "primal_infeasible", "dual_infeasible",
                             "time_limit",     "iteration_limit",   "interrupted",
                             "numerical_error"};
  return names.at(static_cast<std::size_t>(status));
}

std::string_view version() { return AAPDLP_VERSION; }

}  // namespace aapdlp
