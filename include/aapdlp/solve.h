#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "aapdlp/model.h"
#include "aapdlp/options.h"

namespace aapdlp {

enum class Status {
  optimal,
  primal_infeasible,  ///< no point meets the constraints
  dual_infeasible,    ///< unbounded: there is a feasible point and an improving ray
  time_limit,
  iteration_limit,
  interrupted,
  numerical_error
};

/// The enumerator's own spelling.
[[nodiscard]] std::string_view to_string(Status status);

/// How good a point is. Objectives are in the model's own sense, with its constant; a figure that
/// is undefined is NaN.
struct Quality {
  double objective = 0;
  double dual_objective = 0;
  double primal_residual = 0;  ///< |row violation| / (1 + |q|)
  double dual_residual = 0;    ///< |c - K'y - reduced costs| / (1 + |c|)
  double gap = 0;              ///< |primal - dual| / (1 + |primal| + |dual|)
  double max_violation = 0;    ///< the largest absolute violation of a row or a bound
};

/// One check of the whole model. Counts and seconds go on across resumes.
struct Progress {
  std::int64_t iterations = 0;  ///< applications of the PDHG map, Anderson trials included
  double seconds = 0;
  Quality quality;
  double fixed_point_residual = 0;
  double primal_weight = 1;
  std::int64_t restarts = 0;
  std::int64_t anderson_accepted = 0;
  std::int64_t anderson_rejected = 0;
  double working_fraction = 1;  ///< the share of the nonzeros being iterated on
  /// The errors of the tests of these names. NaN unless they were applied at this check.
  double worst_row = std::numeric_limits<double>::quiet_NaN();
  double worst_column = std::numeric_limits<double>::quiet_NaN();
  std::int64_t phase = 0;  ///< numbered as in docs/usage.md; most solves stay in the first, 0
  bool blocks = false;     ///< whether the block preconditioner is in use
};

/// A row or a column of the model, and a figure that belongs to it.
struct Finding {
  std::int64_t index = 0;
  std::string name;
  double value = 0;
  /// In a conflict, the bound that takes part: a lower one if `value` is positive. Otherwise NaN.
  double bound = 0;
};

/// More about the conflict of a primal_infeasible model, and about the work of shortening it.
struct Conflict {
  /// Those of its rows, or of its column bounds, whose names differ only in their indices.
  struct Family {
    std::string name;  ///< with * for the indices, as in "balance(*)" or "flow_*_t*"
    std::int64_t count = 0;
    Finding first, last;  ///< in the model's order
  };

  /// Whether it was shown that, without any one of its bounds, the rest can all hold.
  bool irreducible = false;
  /// Whether the search was cut short by its budget, which the option conflict-effort raises.
  bool out_of_budget = false;
  std::int64_t first_row_count = 0;         ///< of the ray that gave the verdict
  std::int64_t solves = 0, iterations = 0;  ///< further ones, which Progress does not count
  std::vector<Family> row_families = {}, column_families = {};  ///< the ten largest of each
};

/// Why a solve ended as it did, in the model's own terms. It is the same on every rank. Each list
/// holds a few entries, the largest first.
struct Diagnosis {
  /// At the point returned: violations and dual residuals, relative to their own terms.
  std::vector<Finding> worst_rows, worst_columns;
  /// The tests that the point fails, by the names of docs/termination.md, with their errors.
  std::vector<std::pair<std::string, double>> unmet_tests;
  std::int64_t point_iteration = 0;  ///< when the point was reached
  /// The nonzeros of the ray: the rows and column bounds in conflict, or the columns that run off.
  std::vector<Finding> ray_rows, ray_columns;
  std::int64_t ray_row_count = 0, ray_column_count = 0;  ///< before the lists were cut short
  std::string advice;                                    ///< what to try after a stop; or empty
  Conflict conflict = {};
};

/// What a solve has learnt about step sizes, for a warm start. Pass it on as it is.
struct StepEstimates {
  double primal_weight = 0;  ///< 0 if unknown
  std::vector<double> x, y;  ///< split as the model is, or empty
};

struct Result {
  Status status = Status::numerical_error;
  std::string reason;  ///< more about the status, such as the column whose bounds cross; or empty
  Progress last;       ///< the counts at the end, and the quality of the point returned

  /// This rank's part of the best point, split as the model is. y[i] is the derivative of the
  /// objective by row i's bound. All are empty for primal_infeasible. For dual_infeasible x is a
  /// feasible point, and the other two are empty.
  std::vector<double> x, y, reduced_costs;
  /// The certificate: by row for primal_infeasible, by column for dual_infeasible. A solve that
  /// stops while it settles whether a model with an improving ray is feasible has that ray too.
  std::vector<double> ray;

  Options options;     ///< those in force, which a resumed solve completes from its checkpoint
  double seconds = 0;  ///< this call alone
  /// Where this call's time went on this rank, in order; the parts add up to `seconds`.
  std::vector<std::pair<std::string, double>> phase_seconds;
  double waiting_seconds = 0;       ///< spent by this rank in the exchange, waiting for others
  std::int64_t local_nonzeros = 0;  ///< this rank's share of K and its transpose
  std::int64_t sent_bytes = 0;      ///< what other ranks need of this one, each full iteration
  std::int64_t sent_messages = 0;   ///< in how many pieces

  Diagnosis diagnosis = {};
  StepEstimates steps = {};
};

/// A point to start from, split as the model is. Leave y empty on every rank for a primal start.
struct WarmStart {
  std::vector<double> x, y;
  StepEstimates steps = {};  ///< those of the Result that the point is from, if any
};

enum class Severity { info, warning };

/// Each is optional, and is called on every rank that sets it. An exception from one ends the
/// solve with an Error on all ranks.
struct Callbacks {
  /// Once, before the first check, with the iteration that a resumed solve goes on from (else 0).
  std::function<void(std::int64_t)> start;
  /// After each check of the whole model. Returning false on any rank stops the solve.
  std::function<bool(const Progress&)> progress;
  /// Polled many times a second. Returning true on any rank stops the solve.
  std::function<bool()> stop_requested;
  /// A line for a log.
  std::function<void(Severity, std::string_view)> message;
};

/// Solves the model on its communicator; collective. A stopped solve writes its checkpoint, if
/// one was asked for, and returns the best point so far. The library prints nothing, installs no
/// signal handler and never exits. It starts PETSc for the call if the caller has not.
/// Pass the model with std::move to let the solver free its matrix once it has its own copy.
[[nodiscard]] Result solve(Model model, const Options& options = {},
                           const Callbacks& callbacks = {}, const WarmStart* start = nullptr);

/// The release, as "major.minor.patch".
[[nodiscard]] std::string_view version();

}  // namespace aapdlp
