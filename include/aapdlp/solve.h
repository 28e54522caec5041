#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "aapdlp/model.h"
#include "aapdlp/options.h"

namespace aapdlp {

enum class Status {
  optimal,
  primal_infeasible,
  dual_infeasible,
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
};

struct Result {
  Status status = Status::numerical_error;
  std::string reason;  ///< more about the status, such as the column whose bounds cross; or empty
  Progress last;       ///< the counts at the end, and the quality of the point returned

  /// This rank's part of the best point, split as the model is. y[i] is the derivative of the
  /// objective by row i's bound. Empty when the model is infeasible.
  std::vector<double> x, y, reduced_costs;
  /// The certificate: by row for primal_infeasible, by column for dual_infeasible.
  std::vector<double> ray;

  Options options;     ///< those in force, which a resumed solve completes from its checkpoint
  double seconds = 0;  ///< this call alone
  /// Where this call's time went on this rank, in order; the parts add up to `seconds`.
  std::vector<std::pair<std::string, double>> phase_seconds;
  double waiting_seconds = 0;       ///< spent by this rank in the exchange, waiting for others
  std::int64_t local_nonzeros = 0;  ///< this rank's share of K and its transpose
  std::int64_t sent_bytes = 0;      ///< what other ranks need of this one, each full iteration
  std::int64_t sent_messages = 0;   ///< in how many pieces
};

/// A point to start from, split as the model is. Leave y empty on every rank for a primal start.
struct WarmStart {
  std::vector<double> x, y;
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
