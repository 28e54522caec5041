#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "presolve/distributed/revision.h"
#include "presolve/distributed/trail.h"
#include "presolve/presolve.h"
#include "problem/problem.h"

namespace aapdlp {

/// Presolve on a distributed model. No rank holds more than its own rows and columns and their
/// ghosts, and the result does not depend on the rank count. What proves the model infeasible or
/// unbounded stays in it, for the solver to find. Every call but the accessors is collective.
class DistributedPresolve {
 public:
  /// `original` must have no crossed bounds, and outlive this.
  explicit DistributedPresolve(const Problem& original,
                               PresolveRevision revision = latest_presolve_revision)
      : original_(original), revision_(revision) {}

  /// Finds the reduced model; once. `should_stop` is asked on each rank between rounds, and there
  /// is no result if it says so on any.
  [[nodiscard]] std::optional<Lp> run(const std::function<bool()>& should_stop,
                                      const PresolveTuning& tuning = {});

  [[nodiscard]] PresolveRevision revision() const { return revision_; }
  /// Over all ranks.
  [[nodiscard]] const ReductionCounts& counts() const { return counts_; }
  /// The original's local number of each of this rank's reduced rows and columns. Their values at
  /// an optimum, taken to the reduced model's bounds, are an optimum of that.
  [[nodiscard]] const std::vector<Index>& kept_rows() const { return trail_.kept_rows; }
  [[nodiscard]] const std::vector<Index>& kept_columns() const { return trail_.kept_columns; }

  /// From a point of the reduced model, split as `run` gave it, to one of the original with x
  /// within its bounds. For a ray, costs and finite bounds count as zero. An empty x or y counts as
  /// zero too.
  [[nodiscard]] PrimalDual postsolve(const PrimalDual& reduced, bool is_ray) const;

 private:
  const Problem& original_;
  PresolveRevision revision_;
  ReductionCounts counts_{};
  presolve::distributed::Trail trail_;
};

}  // namespace aapdlp
