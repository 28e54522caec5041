#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "presolve/numerics.h"
#include "presolve/presolve.h"
#include "problem/problem.h"

namespace aapdlp {

/// Presolve on a distributed model: empty, singleton and redundant rows, fixed and empty columns,
/// and dual fixing. No rank holds more than its own rows and columns and their ghosts, and the
/// result does not depend on the rank count. What proves the model infeasible or unbounded stays in
/// it, for the solver to find. Every call but the accessors is collective.
class DistributedPresolve {
 public:
  /// `original` must have no crossed bounds, and outlive this.
  explicit DistributedPresolve(const Problem& original) : original_(original) {}

  /// Finds the reduced model; once. `should_stop` is asked on each rank between rounds, and there
  /// is no result if it says so on any.
  [[nodiscard]] std::optional<Lp> run(const std::function<bool()>& should_stop,
                                      const PresolveTuning& tuning = {});

  /// Over all ranks.
  [[nodiscard]] const ReductionCounts& counts() const { return counts_; }
  /// The original's local number of each of this rank's reduced rows and columns.
  [[nodiscard]] const std::vector<Index>& kept_rows() const { return kept_rows_; }
  [[nodiscard]] const std::vector<Index>& kept_columns() const { return kept_columns_; }

  /// From a point of the reduced model, split as `run` gave it, to one of the original. For a ray,
  /// costs and finite bounds count as zero. An empty x or y counts as zero too.
  [[nodiscard]] PrimalDual postsolve(const PrimalDual& reduced, bool is_ray) const;

 private:
  class Rounds;

  /// A singleton row that gave its column a bound.
  struct BoundingRow {
    Index row;
    Index column;  ///< in a ghosted vector
    double entry;
    presolve::Inherited inherited;
  };

  const Problem& original_;
  ReductionCounts counts_{};
  std::vector<Index> kept_rows_, kept_columns_;
  std::vector<double> fixed_values_;                     // by column; 0 for those that are kept
  std::vector<std::vector<BoundingRow>> bounding_rows_;  // for each round that had any, on any rank
};

}  // namespace aapdlp
