#include "solver/kkt.h"

#include <array>

namespace aapdlp {
namespace {

struct DualSums {
  double objective = 0;
  double squared_residual = 0;
};

DualSums sum_columns(const Box& box, const Point& point, const Point& products, bool spare) {
  double objective = 0;
  double squares = 0;
#pragma omp simd reduction(+ : objective, squares)
  for (std::size_t j = 0; j < box.layout.columns; ++j) {
    const double gradient = box.cost[j] - products[j];
    const double absorbed = reduced_cost(gradient, point[j], box.lower[j], box.upper[j], spare);
    objective += bound_value(absorbed, box.lower[j], box.upper[j]);
    squares += (gradient - absorbed) * (gradient - absorbed);
  }
  return {objective, squares};
}

}  // namespace

Yardstick yardstick_of(const Box& box) {
  std::array squares{0.0, 0.0};
  for (std::size_t i = box.layout.columns; i < box.layout.size(); ++i) {
    const double size = bound_size(box.lower[i], box.upper[i]);
    squares[0] += size * size;
  }
  for (const double cost : box.cost) squares[1] += cost * cost;
  box.layout.comm.allreduce(squares, Reduce::sum);
  return {std::sqrt(squares[0]), std::sqrt(squares[1]), box.constant};
}

void make_relative(Kkt& kkt, const Yardstick& yardstick, double primal_norm, double dual_norm) {
  const auto gap_without = [&](double constant) {
    return std::abs(kkt.objective - kkt.dual_objective) /
           (1 + std::abs(kkt.objective - constant) + std::abs(kkt.dual_objective - constant));
  };
  kkt.primal_residual = primal_norm / (1 + yardstick.bound_norm);
  kkt.dual_residual = dual_norm / (1 + yardstick.cost_norm);
  kkt.gap = gap_without(0);
  kkt.error = std::isnan(kkt.primal_residual + kkt.dual_residual + kkt.gap)
                  ? infinity
                  : std::max({kkt.primal_residual, kkt.dual_residual, kkt.gap,
                              gap_without(yardstick.constant)});
}

Kkt evaluate_kkt(const Box& box, const Yardstick& yardstick, const Point& point,
                 const Point& products) {
  double objective = 0;
#pragma omp simd reduction(+ : objective)
  for (std::size_t j = 0; j < box.layout.columns; ++j) objective += box.cost[j] * point[j];

  double row_value = 0;
  double squares = 0;
  double largest = 0;
  const std::size_t size = box.layout.size();
#pragma omp simd reduction(+ : row_value, squares) reduction(max : largest)
  for (std::size_t i = box.layout.columns; i < size; ++i) {
    const double violation = products[i] - clip(products[i], box.lower[i], box.upper[i]);
    squares += violation * violation;
    largest = std::max(largest, std::abs(violation));
    row_value += bound_value(point[i], box.lower[i], box.upper[i]);
  }
  const DualSums all = sum_columns(box, point, products, false);
  const DualSums near = box.has_huge_bounds ? sum_columns(box, point, products, true) : all;

  std::array sums{objective,
                  squares,
                  row_value + all.objective,
                  all.squared_residual,
                  row_value + near.objective,
                  near.squared_residual};
  box.layout.comm.allreduce(sums, Reduce::sum);
  largest = box.layout.comm.reduced(largest, Reduce::max);

  const auto with = [&](double dual_objective, double dual_squares, bool spared) {
    Kkt kkt{.objective = sums[0] + box.constant,
            .dual_objective = dual_objective + box.constant,
            .max_violation = largest,
            .spares_far_bounds = spared};
    make_relative(kkt, yardstick, std::sqrt(sums[1]), std::sqrt(dual_squares));
    return kkt;
  };
  const Kkt absorbing = with(sums[2], sums[3], false);
  const Kkt sparing = with(sums[4], sums[5], true);
  return sparing.error < absorbing.error ? sparing : absorbing;
}

}  // namespace aapdlp
