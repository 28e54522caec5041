#pragma once

#include <algorithm>
#include <functional>
#include <span>

#include "model/lp.h"
#include "parallel/point.h"

namespace aapdlp {

/// Everything of a minimisation but its matrix, laid out as a Point is: columns, then rows.
///
/// The model is never scaled in memory. Scaling column j by d and row i by r is the same as
/// multiplying their step sizes by d^2 and r^2, so those squares are kept as a diagonal
/// preconditioner. The data stay the user's own: few values are distinct, and a residual needs no
/// unscaling.
struct LpVectors {
  /// The vectors are left to be written.
  explicit LpVectors(const Layout& shape)
      : layout(shape),
        cost(shape.columns),
        lower(shape.size()),
        upper(shape.size()),
        preconditioner(shape.size()) {}

  Layout layout;
  Buffer<double> cost;
  Buffer<double> lower, upper;    ///< of x, then of Kx
  Buffer<double> preconditioner;  ///< empty in a model that is not iterated on
  double constant = 0;
  bool has_huge_bounds = false;  ///< some column, on some rank, has a finite one past `huge_bound`
};

inline constexpr double huge_bound = 1e5;

/// The vectors of `lp`, split as it is; a maximisation becomes the minimisation of its negative.
/// Collective.
[[nodiscard]] LpVectors vectors_of(const Comm& comm, const Lp& lp);
/// The other way: the minimisation with these vectors, without names.
[[nodiscard]] Lp lp_of(const LpVectors& vectors, SparseRows matrix);
/// The two feasibility problems of a model: zero costs, and zero in place of every finite bound.
void drop_objective(LpVectors& vectors);
void drop_bounds(LpVectors& vectors);
/// With costs or bounds that `change` has edited. Collective.
[[nodiscard]] LpVectors changed(LpVectors vectors, const std::function<void(LpVectors&)>& change);

[[nodiscard]] inline double clip(double value, double lower, double upper) {
  return std::min(std::max(value, lower), upper);
}

/// The multiplier, or 0 if its sign points at an infinite bound.
[[nodiscard]] inline double allowed(double multiplier, double lower, double upper) {
  return clip(multiplier, upper < infinity ? -infinity : 0, lower > -infinity ? infinity : 0);
}

/// What an allowed multiplier adds to the dual objective.
[[nodiscard]] inline double bound_value(double multiplier, double lower, double upper) {
  const double upper_or_none = multiplier < 0 ? upper : 0;
  return multiplier * (multiplier > 0 ? lower : upper_or_none);
}

/// Moves x into its bounds and y to the signs that its rows allow.
void project(const LpVectors& vectors, Point& point);

/// Squared lengths in the scaled model.
struct SquaredLengths {
  double x = 0;
  double y = 0;
};

/// Of `a - b`, and of a point, over all ranks. Collective.
[[nodiscard]] SquaredLengths squared_distance(const LpVectors& vectors, const Point& a,
                                              const Point& b);
[[nodiscard]] SquaredLengths squared_length(const LpVectors& vectors, const Point& point);

}  // namespace aapdlp
