#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "problem/lp_vectors.h"

namespace aapdlp {

/// What residuals are measured against: the user's model, even when a reduced one is iterated on.
struct LpNorms {
  double bound_norm = 0;  ///< |q|
  double cost_norm = 0;   ///< |c|
  double constant = 0;
  double gap_weight = 1;  ///< tol / gap-tol, so that one tolerance serves all errors
};

/// Collective.
[[nodiscard]] LpNorms norms_of(const LpVectors& vectors);

/// The larger finite bound of a row, in size: its entry of q.
[[nodiscard]] inline double bound_size(double lower, double upper) {
  return std::max(std::isfinite(lower) ? std::abs(lower) : 0,
                  std::isfinite(upper) ? std::abs(upper) : 0);
}

/// The optimality conditions at a point of a minimisation.
struct Kkt {
  double objective = 0;
  double dual_objective = 0;
  double primal_residual = 0;  ///< these three are relative, as the paper defines them
  double dual_residual = 0;
  double gap = 0;
  double max_violation = 0;
  double gap_without_constant = 0;
  double gap_error = 0;  ///< the larger of the two gaps, times the gap's weight
  /// The worst of that and the residuals. Infinite if any is not a number.
  double error = 0;
  /// Whether the reduced costs that `reduced_cost` gives with `spare_far_bounds` were the better.
  bool spares_far_bounds = false;
  double lagrangian = 0;           ///< c'x - y'(Kx - b), an estimate of the optimal value
  double gap_of_columns = 0;       ///< `gap_error` between that and the dual objective
  double gap_of_rows = 0;          ///< and between that and the objective
  double worth_of_violations = 0;  ///< |y|'|Kx - b|, relative as a gap is; nothing cancels in it
  /// As `dual_residual`, but only a bound that x is on absorbs anything. It is no part of `error`.
  double projected_gradient = 0;

  /// The part of `error` that would be left if x met its rows.
  [[nodiscard]] double error_of_y() const { return std::max(dual_residual, gap_of_columns); }
  /// The geometric mean of the errors of x and of y. The primal weight trades one for the other, so
  /// this shows progress where `error` swings. Neither counts as under 1e-4 of the other.
  [[nodiscard]] double balanced_error() const {
    const auto [least, most] = std::minmax({std::max(primal_residual, gap_of_rows), error_of_y()});
    return std::sqrt(std::max(least, 1e-4 * most) * most);
  }
};

/// The dual objective and the dual residual of some y.
struct DualBound {
  double objective = 0;
  double residual = 0;  ///< relative
};

/// The KKT errors of the same x, paired with another y.
[[nodiscard]] Kkt with_duals(Kkt kkt, const DualBound& duals, const LpNorms& norms);

/// The part of c - K'y that a column's bounds absorb. Against a huge bound, rounding noise in it
/// would keep the gap open for ever; sparing such a bound leaves the noise in the dual residual.
[[nodiscard]] inline double reduced_cost(double gradient, double x, double lower, double upper,
                                         bool spare_far_bounds) {
  const double reach = spare_far_bounds ? huge_bound * (1 + std::abs(x)) : infinity;
  return clip(gradient, upper < reach ? -infinity : 0, lower > -reach ? infinity : 0);
}

/// At a point within its bounds, given its products (K'y, Kx). K'y may include further rows that
/// hold exactly, with `value_of_others` as their part of the dual objective. Collective.
[[nodiscard]] Kkt evaluate_kkt(const LpVectors& vectors, const LpNorms& norms, const Point& point,
                               const Point& products, double value_of_others = 0);

}  // namespace aapdlp
