// Variable bounds: which are taken, the projection onto them, and the answers that come back.

#include <cmath>

#include "kernels/capacity_search.h"
#include "solver/capacities.h"
#include "solver/chains.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

constexpr Index hours = 21;  // not a whole number of slices

std::int64_t rows_taken(const Lp& lp, std::string_view overrides = "") {
  return Rig(lp, options_of({}), overrides, true).maps.variable_bounds().rows();
}

TEST(VariableBounds, AreFoundHoweverTheirRowsAreWritten) {
  EXPECT_EQ(rows_taken(capacity_lp(1, hours)), variable_bounds_an_hour * hours);
}

TEST(VariableBounds, StayInKIfAColumnsOwnBoundCouldBindOrNoValueBeLeft) {
  Lp lp = capacity_lp(1, hours);
  lp.upper[5] = 4;  // the first hour's wind
  EXPECT_EQ(rows_taken(lp), variable_bounds_an_hour * hours - 1);
  lp.lower[11] = 1;  // the second hour's
  EXPECT_EQ(rows_taken(lp), variable_bounds_an_hour * hours - 2);
  lp.lower[1] = -1;  // the line's capacity
  EXPECT_EQ(rows_taken(lp), (variable_bounds_an_hour - 2) * hours - 2);
}

TEST(VariableBounds, AreTakenOnlyWhereTheyPayAndTheTableHasRoom) {
  const Lp lp = capacity_lp(1, hours);
  EXPECT_EQ(rows_taken(lp, "variable_bounds.least_share=0.9"), 0);
  EXPECT_EQ(rows_taken(lp, "variable_bounds.most_capacities=1"), 2 * hours);
  EXPECT_EQ(rows_taken(capacity_lp(1, 7)), 0);
}

/// The nearest x to v, in the norm of `steps`, that meets the bounds and the rows with two entries.
/// Each capacity is found by bisection on the difference quotient.
std::vector<double> reference_projection(const Lp& lp, const std::vector<double>& v,
                                         const std::vector<double>& steps) {
  const auto with_capacities = [&](std::vector<double> x) {
    std::vector<double> lower = lp.lower;
    std::vector<double> upper = lp.upper;
    for (Index i = 0; i < lp.local_rows(); ++i) {
      if (lp.matrix.length(i) != 2) continue;
      const std::int64_t at = lp.matrix.start[i];
      const double term = lp.matrix.value[at] * x[lp.matrix.index[at]];
      const double first = (lp.row_lower[i] - term) / lp.matrix.value[at + 1];
      const double second = (lp.row_upper[i] - term) / lp.matrix.value[at + 1];
      const Index j = lp.matrix.index[at + 1];
      lower[j] = std::max(lower[j], std::min(first, second));
      upper[j] = std::min(upper[j], std::max(first, second));
    }
    for (std::size_t j = 5; j < x.size(); ++j) x[j] = clip(v[j], lower[j], upper[j]);
    return x;
  };
  std::vector<double> x(lp.cost.size());
  const auto distance_at = [&](std::size_t capacity, double value) {
    x[capacity] = value;
    const std::vector<double> point = with_capacities(x);
    double sum = 0;
    for (std::size_t j = 0; j < x.size(); ++j) sum += std::pow(point[j] - v[j], 2) / steps[j];
    return sum;
  };
  for (std::size_t capacity = 0; capacity < 5; ++capacity) {
    double low = lp.lower[capacity];
    double high = std::min(lp.upper[capacity], 1e3);
    while (high - low > 1e-9) {
      const double middle = (low + high) / 2;
      const bool rises =
          distance_at(capacity, middle + 1e-5) > distance_at(capacity, middle - 1e-5);
      (rises ? high : low) = middle;
    }
    x[capacity] = low;
  }
  return with_capacities(x);
}

TEST(VariableBounds, ThePrimalStepIsTheProjectionWithTheSameBitsOnEveryInstructionSet) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    const Lp lp = capacity_lp(seed, hours);
    std::vector<std::vector<double>> results;
    for (const char* kernels : {"tuned", "baseline"}) {
      Rig rig(lp, options_of({{"kernels", kernels}}), "", true);
      std::mt19937 random(seed);
      std::vector<double> values(lp.cost.size() + lp.row_lower.size());
      for (double& value : values) value = std::uniform_real_distribution(-2.0, 6.0)(random);
      for (Index i = 0; i < lp.local_rows(); ++i)
        values[lp.cost.size() + i] *= lp.matrix.length(i) > 2;
      const Point start = rig.point_of(values);
      Point products(rig.problem.layout());
      rig.problem.multiply(start, products);
      std::vector<double> v = rig.whole(products.all());
      const std::vector<double> steps = rig.whole(rig.problem.preconditioner());
      for (std::size_t j = 0; j < lp.cost.size(); ++j)
        v[j] = values[j] - 0.7 * steps[j] * (lp.cost[j] - v[j]);

      PdhgMap& map = rig.maps.map();
      Point z(map.layout());
      Point next(map.layout(), Unset{});
      map.from_problem(start.all(), z.all());
      map.step(z, next, {0.7, 0.9}, {});
      map.to_problem(next.all(), products.all());
      results.push_back(joined(world(), products.x()));
      EXPECT_LT(largest_difference(results.back(), reference_projection(lp, v, steps)), 1e-3)
          << seed;
    }
    EXPECT_EQ(results[0], results[1]);
  }
}

TEST(CapacitySearch, IsNotMisledByTwoPiecesOfEqualCurvature) {
  // Columns with z - 1 <= x <= z + 1 pull as hard from above as from below.
  const auto sums_at = [](double z, std::initializer_list<std::pair<double, double>> columns) {
    GroupSums sums{};
    for (const auto& [wanted, weight] : columns) {
      const double distance = clip(wanted, z - 1, z + 1) - wanted;
      sums = {sums.first + weight * distance, sums.second + (distance != 0 ? weight : 0)};
    }
    return sums;
  };
  for (const double start : {-8.0, 8.0}) {
    for (int k = -24; k <= 24; ++k) {
      const double unprojected = 0.37 * k;
      CapacitySearch search({start, unprojected, 1, -infinity, infinity});
      const auto sums = [&] { return sums_at(search.value(), {{0, 3}, {2.5, 3}, {5, 3}}); };
      while (!search.is_done()) search.update(sums());
      EXPECT_NEAR(sums().first + search.value() - unprojected, 0, 1e-9) << unprojected;
    }
  }
}

TEST(VariableBounds, TheMapsResidualsAreThoseOfTheProblemWithTheirDuals) {
  Rig rig(capacity_lp(2, hours), options_of({{"working-set", "off"}}), "", true);
  const std::unique_ptr<Method> method = rig.method();
  std::optional<Kkt> of_map;
  while (!of_map || rig.state.iterations < 60) of_map = method->advance(100, rig.goal);
  Point point(rig.problem.layout());
  Point products(rig.problem.layout());
  method->export_checked(point);
  rig.problem.multiply(point, products);
  const Kkt of_problem = evaluate_kkt(rig.problem.vectors(), rig.norms, point, products);
  const auto figures = [](const Kkt& kkt) {
    return std::vector{kkt.objective, kkt.dual_objective, kkt.primal_residual, kkt.dual_residual,
                       kkt.lagrangian};
  };
  EXPECT_GT(of_problem.dual_residual, 1e-6);
  EXPECT_LT(largest_difference(figures(of_map.value_or(Kkt{})), figures(of_problem)), 1e-11);
}

TEST(VariableBounds, GiveOptimalDualsWithEitherMetricAndAWarmStart) {
  for (const char* preconditioner : {"diagonal", "block"}) {
    for (unsigned seed = 0; seed < 3; ++seed) {
      const Lp lp = capacity_lp(seed, 60);
      const Options options = options_of({{"preconditioner", preconditioner}, {"tol", "1e-8"}});
      const Messages messages;
      const Result result = solve_whole(world(), lp, options, messages.callbacks);
      EXPECT_TRUE(messages.mention("variable bounds"));
      EXPECT_EQ(result.status, Status::optimal);
      EXPECT_LE(kkt_error(lp, result), 1.001e-8) << preconditioner << seed;

      const Scratch scratch;
      solve_whole(world(), lp, Options(options).set("tol", 1e-6).set("solution", scratch / "s.h5"));
      const Result warm =
          solve_whole(world(), lp, Options(options).set("warm-start", scratch / "s.h5"));
      EXPECT_LE(kkt_error(lp, warm), 1.001e-8);
    }
  }
}

TEST(VariableBounds, AFrozenColumnComesBackWhenItsCapacityIsWanted) {
  // So dear a plant is at first not built, and the set that leaves it out is kept eagerly.
  const TuningOverride eager(
      "diagonal_metric.shrinking.largest_set=0.99,diagonal_metric.shrinking.largest_share=0.99,"
      "diagonal_metric.shrinking.rebuild_on_set=0,freezing.first_threshold=0.9");
  for (const double cost : {0.5, 1.0, 5.0}) {
    Lp lp = capacity_lp(3, 60);
    for (std::size_t wind = 5; wind < lp.cost.size(); wind += 6)
      lp.cost[wind] = cost * static_cast<double>(wind % 7);
    double least_fraction = 1;
    Callbacks callbacks;
    callbacks.progress = [&](const Progress& progress) {
      least_fraction = std::min(least_fraction, progress.working_fraction);
      return true;
    };
    const Options options = options_of(
        {{"preconditioner", "diagonal"}, {"tol", "1e-8"}, {"iteration-limit", "200000"}});
    EXPECT_LE(kkt_error(lp, solve_whole(world(), lp, options, callbacks)), 1.001e-8) << cost;
    if (world().is_root()) {
      EXPECT_LT(least_fraction, 1);
    }
    if (cost == 1) expect_same_bits_when_resumed(lp, options, 331);
  }
}

TEST(VariableBounds, AreInTheRaysOfInfeasibleAndUnboundedModels) {
  Lp infeasible = capacity_lp(4, 40);
  infeasible.upper[0] = infeasible.upper[1] = 0.5;
  for (std::size_t base = 8; base < infeasible.cost.size(); base += 6) {
    infeasible.upper[base] = 1;
    infeasible.upper[base + 2] = 0;  // shedding
  }
  Lp unbounded = capacity_lp(4, 40);
  unbounded.cost[1] = 0.01;
  for (std::size_t base = 8; base < unbounded.cost.size(); base += 6) unbounded.cost[base] = -5;
  for (const char* preconditioner : {"diagonal", "block"}) {
    const Options options = options_of(
        {{"preconditioner", preconditioner}, {"presolve", "off"}, {"iteration-limit", "20000"}});
    for (const auto& [lp, status] : {std::pair(&infeasible, Status::primal_infeasible),
                                     std::pair(&unbounded, Status::dual_infeasible)}) {
      const Messages messages;
      const Result result = solve_whole(world(), *lp, options, messages.callbacks);
      EXPECT_TRUE(messages.mention("variable bounds"));
      ASSERT_EQ(result.status, status) << preconditioner;
      EXPECT_LE(ray_error(*lp, result), 1e-7);
    }
  }
}

}  // namespace
}  // namespace aapdlp::test
