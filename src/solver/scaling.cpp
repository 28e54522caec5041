#include "solver/scaling.h"

#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "solver/kkt.h"
#include "solver/outliers.h"

namespace aapdlp {
namespace {

/// Passes end early once they change no factor by more than this, relatively.
constexpr double settled = 1e-6;
/// Factors, and the common one too, stay where single precision can hold their product.
constexpr double largest_factor = 1e20;

/// The columns of K or its rows, as the lines of a matrix.
struct Side {
  const Matrix& matrix;
  std::span<double> mine;    // a value for each of these lines
  std::span<double> others;  // and for those of the other side
  std::size_t first;         // where `mine` starts in a Point
};

std::array<Side, 2> sides_of(const Problem& problem, Point& values) {
  return {Side{problem.k(), values.y(), values.x(), values.x().size()},
          Side{problem.k_transposed(), values.x(), values.y(), 0}};
}

/// Within 0.09 of log2|value|, read off its bits: a logarithm for each entry would cost more than
/// all the passes.
double rough_log2(double value) {
  const auto bits = std::bit_cast<std::int64_t>(std::abs(value));
  return static_cast<double>(bits - std::bit_cast<std::int64_t>(1.0)) * 0x1p-52;
}

/// Factors that bring the mean logarithm of each line's entries to zero.
void curtis_reid(const Problem& problem, std::int64_t passes, Point& factors,
                 const std::function<void()>& between_passes) {
  Point logs(problem.layout());
  std::vector<double> log_sums(logs.size());
  for (const Side& side : sides_of(problem, logs)) {
    for (Index line = 0; line < side.matrix.local_rows(); ++line) {
      double sum = 0;
      side.matrix.for_each_entry(line, [&](Index, double value) { sum += rough_log2(value); });
      log_sums[side.first + line] = sum;
    }
  }
  std::vector<double> others;
  for (std::int64_t pass = 0; pass < passes; ++pass) {
    double change = 0;
    for (const Side& side : sides_of(problem, logs)) {
      side.matrix.extend(side.others, others);
      for (Index line = 0; line < side.matrix.local_rows(); ++line) {
        double sum = log_sums[side.first + line];
        side.matrix.for_each_entry(line, [&](Index at, double) { sum += others[at]; });
        const double mean =
            -sum / static_cast<double>(std::max<Index>(side.matrix.length(line), 1));
        change = std::max(change, std::abs(mean - side.mine[line]));
        side.mine[line] = mean;
      }
    }
    if (problem.comm().reduced(change, Reduce::max) <= settled) break;
    between_passes();
  }
  for (std::size_t i = 0; i < logs.size(); ++i) {
    factors[i] = clip(std::exp2(logs[i]), 1 / largest_factor, largest_factor);
  }
}

/// The norm of each line of the scaled matrix, with its entries joined by `join`.
template <class Join>
void line_norms(const Problem& problem, Point& factors, Point& norms, std::vector<double>& others,
                Join join) {
  for (const Side& side : sides_of(problem, factors)) {
    side.matrix.extend(side.others, others);
    for (Index line = 0; line < side.matrix.local_rows(); ++line) {
      double norm = 0;
      side.matrix.for_each_entry(
          line, [&](Index at, double value) { norm = join(norm, std::abs(value) * others[at]); });
      norms[side.first + line] = norm * side.mine[line];
    }
  }
}

constexpr auto larger = [](double a, double b) { return std::max(a, b); };

/// Divides each factor by the root of its line's norm, and returns the largest change.
double divide_by_roots(Point& factors, const Point& norms) {
  double change = 0;
  const std::size_t size = factors.size();
#pragma omp simd reduction(max : change)
  for (std::size_t i = 0; i < size; ++i) {
    const double norm = norms[i] > 0 ? norms[i] : 1;
    factors[i] = clip(factors[i] / std::sqrt(norm), 1 / largest_factor, largest_factor);
    change = std::max(change, std::abs(norm - 1));
  }
  return change;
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
double balancing_weight(const Box& box, const Point& factors) {
  const OutlierCaps caps = outlier_caps(box);
  TypicalNorm costs(caps.cost);
  TypicalNorm bounds(caps.bound);
  for (std::size_t j = 0; j < box.layout.columns; ++j) costs.add(box.cost[j], factors[j]);
  for (std::size_t i = box.layout.columns; i < factors.size(); ++i) {
    // Of two bounds the nearer counts, as the other may be a stand-in for infinity.
    const double nearer = std::min(std::abs(box.lower[i]), std::abs(box.upper[i]));
    const double farther = bound_size(box.lower[i], box.upper[i]);
    bounds.add(farther > caps.bound ? nearer : farther, factors[i]);
  }
  const double cost_norm = costs.over(box.layout.comm);
  const double weight = (1 + cost_norm) / (1 + bounds.over(box.layout.comm));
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
    point[i] =
        (static_cast<double>(bits >> 11U) * 0x1p-53 - 0.4) * std::sqrt(problem.box().weight[i]);
  }
}

}  // namespace

void scale(Problem& problem, const Settings& settings,
           const std::function<void()>& between_passes) {
  Point factors(problem.layout());
  factors.fill(1);
  if (settings.curtis_reid_passes > 0) {
    curtis_reid(problem, settings.curtis_reid_passes, factors, between_passes);
  }
  Point norms(problem.layout());
  std::vector<double> others;
  for (std::int64_t pass = 0; pass < settings.ruiz_passes; ++pass) {
    line_norms(problem, factors, norms, others, larger);
    if (problem.comm().reduced(divide_by_roots(factors, norms), Reduce::max) <= settled) break;
    between_passes();
  }
  if (settings.pock_chambolle) {
    line_norms(problem, factors, norms, others, std::plus<>());
    divide_by_roots(factors, norms);
  }
  const double balance = settings.normalise ? balancing_weight(problem.box(), factors) : 1;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const double share = i < problem.layout().columns ? 1 / balance : balance;
    problem.weights()[i] = factors[i] * factors[i] * share;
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

  const Box& box = map.box();
  Point vector(box.layout);
  Point product(box.layout);
  {
    Point start(problem.layout());
    fill_scattered(problem, start);
    map.from_problem(start.all(), vector.all());
  }
  double norm = 0;
  double upper_estimate = 0;
  double length = std::sqrt([&] {
    const SquaredLengths lengths = squared_distance(box, vector, product);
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
      vector[i] = box.weight[i] * entry;
      squares += vector[i] * entry;
    }
    length = std::sqrt(box.layout.comm.reduced(squares, Reduce::sum));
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
  Point factors(problem.layout());
  for (std::size_t i = 0; i < factors.size(); ++i) factors[i] = std::sqrt(problem.box().weight[i]);
  Point norms(problem.layout());
  std::vector<double> others;
  line_norms(problem, factors, norms, others, larger);
  return norms;
}

}  // namespace aapdlp
