#include "solver/metric/first_estimate.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace aapdlp {
namespace {

/// Raises the estimate of each long column to what would balance the moves of its rows.
void follow_rows(const Problem& problem, const Tuning::FirstEstimate& tuning,
                 std::vector<float>& estimate) {
  const LpVectors& vectors = problem.vectors();
  const std::size_t columns = vectors.layout.columns;
  const auto is_long = [&](std::size_t j) { return problem.lengths()[j] > tuning.long_column; };
  Point factors(vectors.layout, Unset{});
  for (std::size_t i = 0; i < factors.size(); ++i)
    factors[i] = std::sqrt(vectors.preconditioner[i]);

  // In the scaled model: the moves that the short columns give each row, and each column's entries.
  Point input(vectors.layout, Unset{});
  input.assign(factors);
  for (std::size_t j = 0; j < columns; ++j) input[j] *= is_long(j) ? 0 : estimate[j];
  Point sums(vectors.layout, Unset{});
  problem.multiply_absolute(input, sums);
  for (std::size_t i = columns; i < input.size(); ++i) input[i] *= factors[i] * sums[i];
  Point weighted(vectors.layout, Unset{});
  problem.multiply_absolute(input, weighted);

  for (std::size_t j = 0; j < columns; ++j) {
    if (!is_long(j)) continue;
    const double mean_entry = sums[j] * factors[j] / static_cast<double>(problem.lengths()[j]);
    const double balancing = tuning.share_of_rows * weighted[j] / sums[j] / mean_entry;
    estimate[j] = std::max(estimate[j], static_cast<float>(balancing));
  }
}

}  // namespace

std::vector<float> first_estimate(const Problem& problem, const Tuning::FirstEstimate& tuning) {
  const LpVectors& vectors = problem.vectors();
  const auto width_of = [&](std::size_t j) {
    return (vectors.upper[j] - vectors.lower[j]) / std::sqrt(vectors.preconditioner[j]);
  };
  const auto cost_of = [&](std::size_t j) {
    return std::abs(vectors.cost[j]) * std::sqrt(vectors.preconditioner[j]);
  };
  std::array<double, 4> sums{};
  auto& [boxes, log_widths, costs, sum_of_costs] = sums;
  for (std::size_t j = 0; j < vectors.layout.columns; ++j) {
    if (const double width = width_of(j); std::isnormal(width)) {
      boxes += 1;
      log_widths += std::log(width);
    }
    costs += vectors.cost[j] != 0 ? 1 : 0;
    sum_of_costs += cost_of(j);
  }
  problem.comm().allreduce(sums, Reduce::sum);
  const double typical_width = std::exp(log_widths / boxes);
  const double cheap = tuning.cheap * sum_of_costs / costs;

  std::vector<float> estimate(vectors.layout.size(), 1);
  for (std::size_t j = 0; j < vectors.layout.columns; ++j) {
    if (const double width = width_of(j); std::isnormal(width)) {
      estimate[j] = static_cast<float>(
          clip(width / typical_width, 1 / tuning.largest_width, tuning.largest_width));
    } else if (width != 0) {
      const double cheapness = vectors.cost[j] == 0 ? infinity : cheap / cost_of(j);
      estimate[j] = static_cast<float>(clip(cheapness, 1, tuning.largest_if_cheap));
    }
  }
  follow_rows(problem, tuning, estimate);
  return estimate;
}

// r^2 is about a / omega + b omega, where a and b are the squared moves of x and y for unit steps.
double calmest_weight(PdhgMap& map, const Metric& metric, const Point& z, double learnt) {
  const double tau = 1 / std::max(learnt, 1.0);
  Point next(map.layout(), Unset{});
  map.step(z, next, {.primal = tau, .dual = 0}, {});
  const double move_of_x = std::sqrt(metric.squared_distance(next, z).x) / tau;
  map.step(z, next, {.primal = 0, .dual = 1}, {});
  const double weight = move_of_x / std::sqrt(metric.squared_distance(next, z).y);
  return std::isnormal(weight) ? weight : learnt;
}

}  // namespace aapdlp
