// Random models with planted answers, through each reduction alone and through all together.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "presolve/planted.h"
#include "presolve/reduced_model.h"

namespace aapdlp::test {
namespace {

constexpr unsigned models = 800;
/// Presolve settles most of these itself, and enough must be left whose rays it has to undo.
constexpr unsigned ray_models = 2400;
using Outcome = Presolve::Outcome;

/// The parameter is a Reduction, or one past the last for all of them.
class PresolveProperty : public testing::TestWithParam<std::size_t> {
 protected:
  static Reductions enabled() {
    return GetParam() == reduction_kinds ? Reductions().set() : Reductions().set(GetParam());
  }
};

/// Moves each value by up to `size`, but not out of [lower(k), upper(k)].
void perturb(std::vector<double>& values, double size, std::mt19937& random, const auto& lower,
             const auto& upper) {
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double step = size * (static_cast<double>(random() % 2001) - 1000) / 1000;
    values[k] = std::clamp(values[k] + step, lower(k), upper(k));
  }
}

PrimalDual perturbed(const Lp& lp, PrimalDual point, double size, unsigned seed) {
  std::mt19937 random(seed);
  perturb(
      point.x, size, random, [&](auto j) { return lp.lower[j]; },
      [&](auto j) { return lp.upper[j]; });
  perturb(
      point.y, size, random, [&](auto i) { return lp.row_upper[i] < infinity ? -infinity : 0; },
      [&](auto i) { return lp.row_lower[i] > -infinity ? infinity : 0; });
  return point;
}

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t k = 0; k < a.size(); ++k) largest = std::max(largest, std::abs(a[k] - b[k]));
  return largest;
}

TEST_P(PresolveProperty, KeepsOptimaBothWays) {
  std::vector<std::int64_t> applied(reduction_kinds);
  for (unsigned seed = 0; seed < models; ++seed) {
    const Planted planted = planted_optimum(seed);
    ASSERT_LT(optimality_error(planted.lp, planted.point), 1e-11) << seed;
    PresolveWithModel presolve(planted.lp, {}, enabled());
    ASSERT_EQ(presolve.outcome(), Outcome::reduced) << seed;
    const Lp& reduced = presolve.reduced();
    SparseRows canonical = reduced.matrix;
    canonicalise(canonical);
    ASSERT_TRUE(canonical == reduced.matrix) << seed;

    const PrimalDual point = presolve.reduce(planted.point);
    ASSERT_LT(optimality_error(reduced, point), 1e-9) << seed;
    ASSERT_NEAR(minimised_objective(reduced, point.x),
                minimised_objective(planted.lp, planted.point.x), 1e-9)
        << seed;
    ASSERT_LT(optimality_error(planted.lp, presolve.postsolve(point)), 1e-9) << seed;
    for (std::size_t kind = 0; kind < reduction_kinds; ++kind) {
      applied[kind] += presolve.count(static_cast<Reduction>(kind));
    }
  }
  for (std::size_t kind = 0; kind < reduction_kinds; ++kind) {
    if (enabled()[kind]) {
      EXPECT_GE(applied[kind], 20) << "reduction " << kind;
    }
  }
}

TEST_P(PresolveProperty, KeepsSmallErrorsSmall) {
  constexpr double size = 1e-7;
  for (unsigned seed = 0; seed < models; ++seed) {
    const Planted planted = planted_optimum(seed);
    PresolveWithModel presolve(planted.lp, {}, enabled());
    const Lp& reduced = presolve.reduced();
    const PrimalDual exact = presolve.reduce(planted.point);
    const PrimalDual rough = perturbed(reduced, exact, size, seed);
    const PrimalDual result = presolve.postsolve(rough);
    // The gap is a sum that may happen to cancel in the reduced model, hence the floor.
    ASSERT_LT(optimality_error(planted.lp, result),
              30 * std::max(optimality_error(reduced, rough), 10 * size))
        << seed;
    // An undo that jumped would move the point by about 1.
    ASSERT_LT(distance(result.x, presolve.postsolve(exact).x), 1e-3) << seed;
    ASSERT_LT(distance(result.y, presolve.postsolve(exact).y), 1e-3) << seed;
  }
}

TEST_P(PresolveProperty, CertifiesInfeasibleModels) {
  unsigned found = 0;
  unsigned undone = 0;
  for (unsigned seed = 0; seed < ray_models; ++seed) {
    const Planted planted = planted_infeasible(seed);
    ASSERT_LT(dual_ray_error(planted.lp, planted.ray), 1e-9) << seed;
    PresolveWithModel presolve(planted.lp, {}, enabled());
    std::vector<double> ray = presolve.ray();
    if (presolve.outcome() == Outcome::primal_infeasible) {
      ++found;
    } else {
      ASSERT_EQ(presolve.outcome(), Outcome::reduced) << seed;
      // Without costs, a dual ray goes forwards as multipliers do.
      ray = presolve.reduce({planted.point.x, planted.ray}).y;
      ASSERT_LT(dual_ray_error(presolve.reduced(), ray), 1e-9) << seed;
      ray = presolve.postsolve_dual_ray(ray);
      ++undone;
    }
    ASSERT_LT(dual_ray_error(planted.lp, ray), 1e-9) << seed;
  }
  EXPECT_GE(found, 50U);
  EXPECT_GE(undone, 50U);
}

TEST_P(PresolveProperty, CertifiesUnboundedModels) {
  unsigned found = 0;
  unsigned undone = 0;
  for (unsigned seed = 0; seed < ray_models; ++seed) {
    const Planted planted = planted_unbounded(seed);
    ASSERT_LT(primal_ray_error(planted.lp, planted.ray), 1e-9) << seed;
    PresolveWithModel presolve(planted.lp, {}, enabled());
    std::vector<double> ray = presolve.ray();
    if (presolve.outcome() == Outcome::dual_infeasible) {
      ++found;
    } else {
      ASSERT_EQ(presolve.outcome(), Outcome::reduced) << seed;
      PrimalDual further = planted.point;
      for (std::size_t j = 0; j < further.x.size(); ++j) further.x[j] += planted.ray[j];
      ray = presolve.reduce(further).x;
      const std::vector<double> start = presolve.reduce(planted.point).x;
      for (std::size_t j = 0; j < ray.size(); ++j) ray[j] -= start[j];
      // Only optima are sure to go forwards: this ray may have used a dominated column.
      if (primal_ray_error(presolve.reduced(), ray) > 1e-10) {
        ASSERT_GT(presolve.count(Reduction::dominated_column), 0) << seed;
        continue;
      }
      ray = presolve.postsolve_primal_ray(ray);
      ++undone;
    }
    ASSERT_LT(primal_ray_error(planted.lp, ray), 1e-9) << seed;
  }
  if (enabled().all()) {
    EXPECT_GE(found, 50U);
  }
  EXPECT_GE(undone, 50U);
}

INSTANTIATE_TEST_SUITE_P(AloneAndTogether, PresolveProperty,
                         testing::Range<std::size_t>(0, reduction_kinds + 1));

}  // namespace
}  // namespace aapdlp::test
