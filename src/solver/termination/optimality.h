#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "problem/problem.h"
#include "solver/core/settings.h"
#include "solver/termination/kkt.h"
#include "solver/termination/largest_entries.h"
#include "solver/termination/outliers.h"

namespace aapdlp {

/// The tests that make up `optimal`. docs/termination.md has their formulas.
enum class Test : std::uint8_t {
  primal_residual,
  dual_residual,
  gap,
  worst_row,        ///< strict, or componentwise
  worst_column,     ///< likewise
  objective_error,  ///< strict
};
inline constexpr std::array test_names{"primal_residual", "dual_residual", "gap",
                                       "worst_row",       "worst_column",  "objective_error"};

struct Assessment {
  /// This rank's worst dual residuals, or violations: as they are, and relative to their own terms.
  struct Worst {
    LargestEntries absolute, relative;
  };

  Kkt kkt;
  std::vector<double> reduced_costs;
  Worst columns, rows;
  /// For each Test, the least tolerance that the point meets; 0 for a test that is not in force.
  std::array<double, test_names.size()> errors{};
  double error = 0;                ///< the largest of them, with the gap's weight on the gap
  double worth_of_violations = 0;  ///< the rows' part of `objective_error`
  /// The worst row or column by a still stricter measure, which trusts neither large terms that
  /// cancel nor the 1 in `1 + |b|`. It is no part of `optimal`, since large models may never meet
  /// it.
  double doubt = 0;

  [[nodiscard]] double of(Test test) const { return errors[static_cast<std::size_t>(test)]; }
  /// The largest error of the tests that need no duals.
  [[nodiscard]] double primal_error() const {
    return std::max(of(Test::primal_residual), of(Test::worst_row));
  }
  [[nodiscard]] double dual_error() const {
    return std::max(of(Test::dual_residual), of(Test::worst_column));
  }
  /// The largest error but `objective_error`, which also grows with the size of the point.
  [[nodiscard]] double backward_error() const {
    return std::max({primal_error(), dual_error(), of(Test::gap)});
  }
  /// The primal and dual errors, each with its own term of `objective_error` held to half the
  /// tolerance. If both pass, only the gap can fail.
  [[nodiscard]] double error_of_x() const {
    return std::max(primal_error(), 2 * worth_of_violations);
  }
  [[nodiscard]] double error_of_y() const {
    return std::max(dual_error(), 2 * (of(Test::objective_error) - worth_of_violations));
  }
};

/// Decides whether a point is optimal, from fresh products on the user's own model. `solve` and
/// `check` both use it. Every call but `norms` is collective.
class OptimalityTest {
 public:
  OptimalityTest(const LinearModel& model, const Settings& settings);

  [[nodiscard]] const LpNorms& norms() const { return norms_; }
  /// x is taken to lie within its bounds, and y to have the signs that its rows allow.
  [[nodiscard]] Assessment operator()(const Point& point) const;

 private:
  const LinearModel& model_;
  LpNorms norms_;
  OutlierCaps caps_;
  bool strict_;
  bool componentwise_;
};

}  // namespace aapdlp
