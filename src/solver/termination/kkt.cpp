#include "solver/termination/kkt.h"

#include <array>

#include "parallel/vector_loops.h"

namespace aapdlp {
namespace {

struct ColumnSums {
  double objective, dual_objective, squared_residual, squared_projected_gradient;
};

template <bool SpareFarBounds>
ColumnSums sum_columns(const LpVectors& vectors, const Point& point, const Point& products) {
  const auto [objective, dual_objective, squares, projected_squares] = sums_over(
      0, vectors.layout.columns,
      [x = point.data(), product = products.data(), cost = vectors.cost.data(),
       lower = vectors.lower.data(), upper = vectors.upper.data()](std::size_t j) {
        const double gradient = cost[j] - product[j];
        const double absorbed = reduced_cost(gradient, x[j], lower[j], upper[j], SpareFarBounds);
        const double projected = gradient - clip(gradient, x[j] < upper[j] ? 0 : -infinity,
                                                 x[j] > lower[j] ? 0 : infinity);
        return std::array{cost[j] * x[j], bound_value(absorbed, lower[j], upper[j]),
                          (gradient - absorbed) * (gradient - absorbed), projected * projected};
      });
  return {objective, dual_objective, squares, projected_squares};
}

/// Fills in the gaps and the error from the objectives and the relative residuals.
void set_errors(Kkt& kkt, const LpNorms& norms) {
  const auto scale_without = [&](double constant) {
    return 1 + std::abs(kkt.objective - constant) + std::abs(kkt.dual_objective - constant);
  };
  const double gap = std::abs(kkt.objective - kkt.dual_objective);
  kkt.gap = gap / scale_without(0);
  kkt.gap_without_constant = gap / scale_without(norms.constant);
  kkt.gap_error = norms.gap_weight * std::max(kkt.gap, kkt.gap_without_constant);
  const double weight =
      norms.gap_weight / std::min(scale_without(0), scale_without(norms.constant));
  kkt.gap_of_columns = weight * std::abs(kkt.lagrangian - kkt.dual_objective);
  kkt.gap_of_rows = weight * std::abs(kkt.objective - kkt.lagrangian);
  kkt.error = std::isnan(kkt.primal_residual + kkt.dual_residual + kkt.gap)
                  ? infinity
                  : std::max({kkt.primal_residual, kkt.dual_residual, kkt.gap_error});
}

}  // namespace

LpNorms norms_of(const LpVectors& vectors) {
  std::array squares{0.0, 0.0};
  for (std::size_t i = vectors.layout.columns; i < vectors.layout.size(); ++i) {
    const double size = bound_size(vectors.lower[i], vectors.upper[i]);
    squares[0] += size * size;
  }
  for (const double cost : vectors.cost) squares[1] += cost * cost;
  vectors.layout.comm.allreduce(squares, Reduce::sum);
  return {std::sqrt(squares[0]), std::sqrt(squares[1]), vectors.constant};
}

Kkt with_duals(Kkt kkt, const DualBound& duals, const LpNorms& norms) {
  kkt.dual_objective = duals.objective;
  kkt.dual_residual = duals.residual;
  set_errors(kkt, norms);
  return kkt;
}

Kkt evaluate_kkt(const LpVectors& vectors, const LpNorms& norms, const Point& point,
                 const Point& products, double value_of_others) {
  const auto [row_value, squares, activity_value, worth, my_largest] = sums_over<1>(
      vectors.layout.columns, vectors.layout.size(),
      [y = point.data(), product = products.data(), lower = vectors.lower.data(),
       upper = vectors.upper.data()](std::size_t i) {
        const double violation = product[i] - clip(product[i], lower[i], upper[i]);
        return std::array{bound_value(y[i], lower[i], upper[i]), violation * violation,
                          y[i] * product[i], std::abs(y[i] * violation), std::abs(violation)};
      });
  const ColumnSums all = sum_columns<false>(vectors, point, products);
  const ColumnSums near =
      vectors.has_huge_bounds ? sum_columns<true>(vectors, point, products) : all;

  enum Sum : std::uint8_t {
    objective,
    primal_squares,
    gap_of_rows,
    all_value,
    all_squares,
    near_value,
    near_squares,
    projected_squares,
    worth_of_violations
  };
  std::array sums{all.objective,
                  squares,
                  activity_value - row_value,
                  row_value + all.dual_objective,
                  all.squared_residual,
                  row_value + near.dual_objective,
                  near.squared_residual,
                  all.squared_projected_gradient,
                  worth};
  vectors.layout.comm.allreduce(sums, Reduce::sum);
  const double largest = vectors.layout.comm.reduced(my_largest, Reduce::max);

  const auto with = [&](double dual_objective, double dual_squares, bool spared) {
    Kkt kkt{.objective = sums[objective] + vectors.constant,
            .dual_objective = dual_objective + value_of_others + vectors.constant,
            .primal_residual = std::sqrt(sums[primal_squares]) / (1 + norms.bound_norm),
            .dual_residual = std::sqrt(dual_squares) / (1 + norms.cost_norm),
            .max_violation = largest,
            .spares_far_bounds = spared,
            .lagrangian = sums[objective] - sums[gap_of_rows] + vectors.constant,
            .projected_gradient = std::sqrt(sums[projected_squares]) / (1 + norms.cost_norm)};
    set_errors(kkt, norms);
    kkt.worth_of_violations =
        norms.gap_weight * sums[worth_of_violations] / (1 + 2 * std::abs(sums[objective]));
    return kkt;
  };
  const Kkt absorbing = with(sums[all_value], sums[all_squares], false);
  const Kkt sparing = with(sums[near_value], sums[near_squares], true);
  return sparing.error < absorbing.error ? sparing : absorbing;
}

}  // namespace aapdlp
