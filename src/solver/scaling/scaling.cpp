#include "solver/scaling/scaling.h"

#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "solver/termination/kkt.h"
#include "solver/termination/outliers.h"

namespace aapdlp {
namespace {

/// Passes end early once they change no factor by more than this, relatively.
constexpr double settled = 1e-6;
/// Factors, and the common one too, stay where single precision can hold their product.
constexpr double largest_factor = 1e20;

/// Within 0.09 of log2|value|, read off its bits: a logarithm for each entry would cost more than
/// all the passes.
double rough_log2(double value) {
  const auto bits = std::bit_cast<std::int64_t>(std::abs(value));
  return static_cast<double>(bits - std::bit_cast<std::int64_t>(1.0)) * 0x1p-52;
}

/// Factors that bring the mean logarithm of each row's and column's entries to zero.
void curtis_reid(const Problem& problem, std::int64_t passes, Point& factors,
                 const std::function<void()>& between_passes) {
  const Matrix& k = problem.k();
  const std::span<const Index> lengths = problem.lengths();
  const std::size_t columns = k.local_columns();
  std::vector<double> row_sums(k.local_rows());
  std::vector<double> column_sums(k.ghosted_size());
  k.sum_rows(row_sums.data(), [&](Index row) {
    double sum = 0;
    k.for_each_entry(row, [&](Index local, double value) {
      const double log = rough_log2(value);
      sum += log;
      column_sums[local] += log;
    });
    return sum;
  });

  Point& logs = factors;
  logs.fill(0);
  double change = 0;
  const auto set_mean = [&](std::size_t i, double sum) {
    const double mean = -sum / static_cast<double>(std::max<Index>(lengths[i], 1));
    change = std::max(change, std::abs(mean - logs[i]));
    return logs[i] = mean;
  };
  for (std::int64_t pass = 0; pass < passes; ++pass) {
    change = 0;
    const std::vector<double> column_logs = k.ghosted<double>(logs.x());
    std::vector<double> sums = column_sums;
    const auto add_logs = [&](Index row, double sum) {
      k.for_each_entry(row, [&](Index local, double) { sum += column_logs[local]; });
      return sum;
    };
    const auto add_mean = [&](Index row, double mean) {
      k.for_each_entry(row, [&](Index local, double) { sums[local] += mean; });
    };
    std::vector<double> with_dense_parts;
    if (k.has_dense_rows()) with_dense_parts = row_sums;
    k.collect_dense_parts([&](Index part) { return add_logs(part, 0); },
                          [&](Index row, double sum) { with_dense_parts[row] += sum; });
    const std::vector<double>& before = k.has_dense_rows() ? with_dense_parts : row_sums;
    for (Index row = 0; row < k.local_rows(); ++row)
      add_mean(row, set_mean(columns + row, add_logs(row, before[row])));
    k.for_each_dense_part(logs.y().data(), add_mean);
    k.return_ghosts(sums);
    for (std::size_t j = 0; j < columns; ++j) set_mean(j, sums[j]);
    if (problem.comm().reduced(change, Reduce::max) <= settled) break;
    between_passes();
  }
  for (double& log : logs.all()) {
    log = log == 0 ? 1 : clip(std::exp2(log), 1 / largest_factor, largest_factor);
  }
}

/// The norm of each row and column of the scaled matrix: the sum of its entries' sizes, or the
/// largest.
template <Reduce How>
void row_and_column_norms(const Matrix& k, const Point& factors, Point& norms) {
  const auto join = [](double a, double b) { return How == Reduce::sum ? a + b : std::max(a, b); };
  const std::vector<double> column_factors = k.ghosted(factors.x());
  std::vector<double> by_column(k.ghosted_size());
  std::vector<double> of_parts;
  k.for_each_row(factors.y().data(), [&](Index row, double factor) {
    double norm = 0;
    k.for_each_entry(row, [&](Index local, double value) {
      norm = join(norm, std::abs(value) * column_factors[local]);
      by_column[local] = join(by_column[local], std::abs(value) * factor);
    });
    (row < k.local_rows() ? norms.y()[row] : of_parts.emplace_back()) = norm * factor;
  });
  k.collect_dense_parts(
      [&](Index part) { return of_parts[part - k.local_rows()]; },
      [&](Index row, double norm) { norms.y()[row] = join(norms.y()[row], norm); });
  k.return_ghosts(by_column, join);
  for (Index j = 0; j < k.local_columns(); ++j) norms[j] = by_column[j] * factors[j];
}

/// Divides each factor by the root of the norm of its row or column, and returns the largest
/// change.
double divide_by_roots(Point& factors, const Point& norms) {
  return sums_over<1>(
      0, factors.size(), [factor = factors.data(), of = norms.data()](std::size_t i) {
        const double norm = of[i] > 0 ? of[i] : 1;
        factor[i] = clip(factor[i] / std::sqrt(norm), 1 / largest_factor, largest_factor);
        return std::array{std::abs(norm - 1)};
      })[0];
}

/// The norm of scaled costs or bounds. A few outliers are left out: they mostly stand for "none".
class TypicalNorm {
 public:
  explicit TypicalNorm(double cap) : cap_(cap) {}

  void add(double value, double factor) {
    if (value == 0 || !std::isfinite(value)) return;
    const std::size_t kind = std::abs(value) > cap_ ? 2 : 0;
    sums_[kind] += 1;
    sums_[kind + 1] += value * factor * value * factor;
  }

  double over(const Comm& comm) {
    comm.allreduce(sums_, Reduce::sum);
    const auto [ordinary, ordinary_squares, outliers, outlier_squares] = sums_;
    return std::sqrt(ordinary_squares + (outliers > ordinary ? outlier_squares : 0));
  }

 private:
  double cap_;
  std::array<double, 4> sums_{};
};

/// (1 + |c|) / (1 + |q|) in the scaled model.
double balancing_weight(const LpVectors& vectors, const Point& factors) {
  const OutlierCaps caps = outlier_caps(vectors);
  TypicalNorm costs(caps.cost);
  TypicalNorm bounds(caps.bound);
  for (std::size_t j = 0; j < vectors.layout.columns; ++j) costs.add(vectors.cost[j], factors[j]);
  for (std::size_t i = vectors.layout.columns; i < factors.size(); ++i) {
    // Of two bounds the nearer counts, as the other may be a stand-in for infinity.
    const double nearer = std::min(std::abs(vectors.lower[i]), std::abs(vectors.upper[i]));
    const double farther = bound_size(vectors.lower[i], vectors.upper[i]);
    bounds.add(farther > caps.bound ? nearer : farther, factors[i]);
  }
  const double cost_norm = costs.over(vectors.layout.comm);
  const double weight = (1 + cost_norm) / (1 + bounds.over(vectors.layout.comm));
  return std::isnormal(weight) ? clip(weight, 1 / largest_factor, largest_factor) : 1;
}

/// A start that favours no direction, and is the same on any number of ranks.
void fill_scattered(const Problem& problem, Point& point) {
  const std::size_t columns = problem.layout().columns;
  for (std::size_t i = 0; i < point.size(); ++i) {
    std::uint64_t bits = i < columns ? 2 * (problem.columns().first() + i)
                                     : 2 * (problem.rows().first() + i - columns) + 1;
    for (int round = 0; round < 3; ++round)
      bits = (bits ^ (bits >> 31U) ^ 1U) * 0x9e3779b97f4a7c15U;
    point[i] = (static_cast<double>(bits >> 11U) * 0x1p-53 - 0.4) *
               std::sqrt(problem.vectors().preconditioner[i]);
  }
}

}  // namespace

void scale(Problem& problem, const Settings& settings,
           const std::function<void()>& between_passes) {
  Point factors(problem.layout(), Unset{});
  factors.fill(1);
  if (settings.curtis_reid_passes > 0) {
    curtis_reid(problem, settings.curtis_reid_passes, factors, between_passes);
  }
  Point norms(problem.layout(), Unset{});
  for (std::int64_t pass = 0; pass < settings.ruiz_passes; ++pass) {
    row_and_column_norms<Reduce::max>(problem.k(), factors, norms);
    if (problem.comm().reduced(divide_by_roots(factors, norms), Reduce::max) <= settled) break;
    between_passes();
  }
  if (settings.pock_chambolle) {
    row_and_column_norms<Reduce::sum>(problem.k(), factors, norms);
    divide_by_roots(factors, norms);
  }
  const double balance = settings.normalise ? balancing_weight(problem.vectors(), factors) : 1;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const double share = i < problem.layout().columns ? 1 / balance : balance;
    problem.preconditioner()[i] = factors[i] * factors[i] * share;
  }
}

double choose_step(const Problem& problem, PdhgMap& map, const Settings& settings,
                   const std::function<void()>& between_passes) {
  if (settings.step_size > 0) return settings.step_size;
  if (settings.rescale && settings.is_halpern()) return settings.step_factor;  // it keeps |K| <= 1
  // Pock-Chambolle scaling proves that the norm is at most 1; the iteration may show it smaller.
  const double bound = settings.pock_chambolle ? 1 : infinity;
  const int fewest_products = settings.pock_chambolle ? 20 : 100;
  constexpr int most_products = 2000;
  constexpr double accuracy = 0.005;

  const LpVectors& vectors = map.vectors();
  Point vector(vectors.layout);
  Point product(vectors.layout);
  {
    Point start(problem.layout());
    fill_scattered(problem, start);
    map.from_problem(start.all(), vector.all());
  }
  double norm = 0;
  double upper_estimate = 0;
  double length = std::sqrt([&] {
    const SquaredLengths lengths = squared_length(vectors, vector);
    return lengths.x + lengths.y;
  }());
  for (int products = 1; products <= most_products && length > 0; ++products) {
    map.multiply(vector, product);
    double squares = 0;
    const double shrink = 1 / length;
    const std::size_t size = vector.size();
#pragma omp simd reduction(+ : squares)
    for (std::size_t i = 0; i < size; ++i) {
      const double entry = product[i] * shrink;
      vector[i] = vectors.preconditioner[i] * entry;
      squares += vector[i] * entry;
    }
    length = std::sqrt(vectors.layout.comm.reduced(squares, Reduce::sum));
    // The estimate rises as 1 - c/k at worst, so k times its last rise is about what is left.
    const double remaining = products * (length - norm);
    norm = length;
    upper_estimate = norm + 2 * std::max(remaining, 0.0);
    if (norm >= (1 - 4 * accuracy) * bound) upper_estimate = bound;
    if (upper_estimate == bound || (products >= fewest_products && remaining <= accuracy * norm))
      break;
    between_passes();
  }
  upper_estimate = std::min(upper_estimate, bound);
  return settings.step_factor / (std::isnormal(upper_estimate) ? upper_estimate : 1);
}

Point largest_scaled_entries(const Problem& problem) {
  Point factors(problem.layout(), Unset{});
  for (std::size_t i = 0; i < factors.size(); ++i)
    factors[i] = std::sqrt(problem.vectors().preconditioner[i]);
  Point norms(problem.layout(), Unset{});
  row_and_column_norms<Reduce::max>(problem.k(), factors, norms);
  return norms;
}

}  // namespace aapdlp
