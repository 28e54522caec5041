#pragma once

#include <optional>
#include <string>
#include <vector>

#include "aapdlp/solve.h"
#include "model/lp.h"
#include "model/solution.h"
#include "parallel/comm.h"

namespace aapdlp {

struct Offender {
  std::string name;
  double violation;  ///< absolute
};

/// How a solution from any solver stands against a model. It is the same on every rank.
struct Verdict {
  Quality quality;            ///< the dual figures are NaN without duals, and all are for a ray
  double bound_residual = 0;  ///< the largest violation of a column's bound, over 1 + |x|
  bool has_duals = false;
  std::optional<double> ray_error;  ///< of a certificate: its violation for each unit it proves
  std::vector<Offender> worst_rows, worst_bounds, worst_reduced_costs;  ///< worst first
  bool passes = false;
};

/// Judges by the paper's three inequalities, or by feasibility alone if there are no duals.
/// Reduced costs are worked out afresh. Collective.
[[nodiscard]] Verdict check_solution(const Comm& comm, const Lp& lp, const Solution& solution,
                                     double tolerance, std::size_t listed);

}  // namespace aapdlp
