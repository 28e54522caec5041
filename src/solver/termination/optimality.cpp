#include "solver/termination/optimality.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aapdlp {
namespace {

/// For `Assessment::doubt`.
constexpr double rounding_of_terms = 1e-14;
constexpr double least_size = 1e-4;

void raise_error(Assessment& assessment, Test test, double error, double weight = 1) {
  double& held = assessment.errors[static_cast<std::size_t>(test)];
  held = std::isnan(error) ? infinity : std::max(held, error);
  assessment.error = std::max(assessment.error, weight * held);
}

/// One column's dual residual, or one row's violation.
struct EntryError {
  double residual;
  double target;  ///< the size of the cost, or of the nearest activity that is allowed
  double terms;   ///< the sum of the sizes of the product's terms

  [[nodiscard]] double doubt() const {
    return (residual - rounding_of_terms * terms) / (target + std::min(least_size + terms, 1.0));
  }
};

/// A norm test with the costs or bounds capped. A row or column whose own terms pass the cap is
/// shrunk to it, so that it is judged relative to them and its rounding cannot block the end.
class CappedNormTest {
 public:
  explicit CappedNormTest(double cap) : cap_(cap) {}

  void add(const EntryError& entry, double datum) {
    const double size = std::max(entry.terms, entry.target);
    const double residual = size > cap_ ? entry.residual * cap_ / size : entry.residual;
    squares_[0] += residual * residual;
    squares_[1] += std::min(cap_, datum) * std::min(cap_, datum);
  }

  /// Collective.
  double error(const Comm& comm) {
    comm.allreduce(squares_, Reduce::sum);
    return std::sqrt(squares_[0]) / (1 + std::sqrt(squares_[1]));
  }

 private:
  double cap_;
  std::array<double, 2> squares_{};
};

}  // namespace

OptimalityTest::OptimalityTest(const LinearModel& model, const Settings& settings)
    : model_(model),
      norms_(norms_of(model.vectors())),
      caps_(outlier_caps(model.vectors())),
      strict_(settings.termination == "strict"),
      componentwise_(settings.componentwise) {
  norms_.gap_weight = settings.tol / settings.gap_tolerance();
}

Assessment OptimalityTest::operator()(const Point& point) const {
  const Comm& comm = model_.comm();
  const LpVectors& vectors = model_.vectors();
  const std::size_t columns = vectors.layout.columns;
  Point products(vectors.layout, Unset{});
  Point terms(vectors.layout, Unset{});
  model_.multiply(point, products);
  model_.multiply_absolute(point, terms);
  Assessment assessment;
  const Kkt& kkt = assessment.kkt = evaluate_kkt(vectors, norms_, point, products);

  const bool has_outliers = caps_.bound < infinity || caps_.cost < infinity;
  CappedNormTest capped_dual(caps_.cost);
  CappedNormTest capped_primal(caps_.bound);
  double priced = 0;  // |x|'s, and then |y|'v
  double doubt = 0;
  const auto add = [&](std::size_t i, const EntryError& entry, Assessment::Worst& worst) {
    // A componentwise backward error: the relative change of the data that makes the entry exact.
    worst.relative.add(entry.residual / (1 + entry.target + (componentwise_ ? 0 : entry.terms)));
    worst.absolute.add(entry.residual);
    priced += std::abs(point[i]) * entry.residual;
    doubt = std::max(doubt, entry.doubt());
  };
  assessment.reduced_costs.resize(columns);
  for (std::size_t j = 0; j < columns; ++j) {
    const double gradient = vectors.cost[j] - products[j];
    assessment.reduced_costs[j] =
        reduced_cost(gradient, point[j], vectors.lower[j], vectors.upper[j], kkt.spares_far_bounds);
    const EntryError entry{std::abs(gradient - assessment.reduced_costs[j]),
                           std::abs(vectors.cost[j]), terms[j]};
    add(j, entry, assessment.columns);
    if (has_outliers) capped_dual.add(entry, entry.target);
  }
  const double priced_columns = std::exchange(priced, 0);
  for (std::size_t i = columns; i < point.size(); ++i) {
    const double nearest = clip(products[i], vectors.lower[i], vectors.upper[i]);
    const EntryError entry{std::abs(nearest - products[i]), std::abs(nearest), terms[i]};
    add(i, entry, assessment.rows);
    if (has_outliers) capped_primal.add(entry, bound_size(vectors.lower[i], vectors.upper[i]));
  }

  raise_error(assessment, Test::primal_residual, kkt.primal_residual);
  raise_error(assessment, Test::dual_residual, kkt.dual_residual);
  raise_error(assessment, Test::gap, kkt.gap, norms_.gap_weight);
  raise_error(assessment, Test::gap, kkt.gap_without_constant, norms_.gap_weight);
  if (has_outliers) {
    raise_error(assessment, Test::primal_residual, capped_primal.error(comm));
    raise_error(assessment, Test::dual_residual, capped_dual.error(comm));
  }
  if (strict_ || componentwise_) {
    raise_error(assessment, Test::worst_row,
                comm.reduced(assessment.rows.relative.largest_size(), Reduce::max));
    raise_error(assessment, Test::worst_column,
                comm.reduced(assessment.columns.relative.largest_size(), Reduce::max));
  }
  if (strict_) {
    const double objective = kkt.objective - norms_.constant;
    std::array sums{priced_columns, priced};
    comm.allreduce(sums, Reduce::sum);
    const double size = 1 + 2 * std::abs(objective);
    raise_error(assessment, Test::objective_error, (sums[0] + sums[1]) / size);
    assessment.worth_of_violations = sums[1] / size;
    assessment.doubt = comm.reduced(doubt, Reduce::max);
  }
  return assessment;
}

}  // namespace aapdlp
