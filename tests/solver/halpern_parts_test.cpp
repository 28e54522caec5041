#include <cmath>
#include <cstdlib>

#include "solver/anderson/split_anderson.h"
#include "solver/methods/halpern_check.h"
#include "solver/rig.h"
#include "solver/working_set/margins.h"
#include "solver/working_set/working_set.h"

namespace aapdlp::test {
namespace {

TEST(VectorLoops, SumAndTakeMaximaOverAnyRange) {
  for (const std::size_t end : {3, 4, 66, 67, 68, 1000}) {
    const auto [count, sum, largest] = sums_over<1>(3, end, [](std::size_t i) {
      const auto value = static_cast<double>(i);
      return std::array{1.0, value, value};
    });
    EXPECT_EQ(count, end - 3);
    EXPECT_EQ(sum, 0.5 * end * (end - 1) - 3);
    EXPECT_EQ(largest, end > 3 ? end - 1 : 0);
  }
}

TEST(Tuning, TakesOverridesByNameAndRefusesAllElse) {
  const Tuning tuning = tuning_with("rays.first_look=50,block_metric.estimate.share_of_rise=1e-1");
  EXPECT_EQ(tuning.rays.first_look, 50);
  EXPECT_EQ(tuning.block_metric.estimate.share_of_rise, 0.1);
  EXPECT_EQ(tuning.diagonal_metric.estimate.share_of_rise,
            Tuning().diagonal_metric.estimate.share_of_rise);
  for (const char* bad : {"rays", "rays.first_look", "rays.first_look=1.5", "ray.first_look=1"})
    EXPECT_THROW(static_cast<void>(tuning_with(bad)), UsageError) << bad;
}

TEST(Tuning, ComesFromTheEnvironmentOfRankZero) {
  const Lp lp = planted_lp(3, 40, 60, 4).lp;
  const Result usual = solve_whole(world(), lp, options_of({}));
  // NOLINTBEGIN(concurrency-mt-unsafe)
  if (world().is_root()) setenv("AAPDLP_TUNING", "primal_weight.gain=0", 1);
  const Result changed = solve_whole(world(), lp, options_of({}));
  unsetenv("AAPDLP_TUNING");
  // NOLINTEND(concurrency-mt-unsafe)
  EXPECT_NE(changed.last.primal_weight, usual.last.primal_weight);
}

TEST(Margins, WeighEachMarginAgainstItsMovement) {
  const Column column{6, 0, 1};
  Rig rig(dense_lp({column, column, column, column, column},
                   {{0, {1, 1, 1, 1, 1}, 10}, {2, {1, 1, 1, 1, 1}, 2}, {0, {1, 1, 1, 1, 1}, 1}}),
          options_of({}));
  std::ranges::fill(rig.problem.preconditioner(), 1);
  Margins margins(rig.point_of({0, 6, 0, 0, 0, 0, 0, 0}), rig.tuning.freezing);
  Point products = rig.point_of({2, 6, 6, 8, 2, 4, 2, 4});
  const Point is_inside = rig.point_of({0, 0, 1, 0, 0, 0, 1, 0});
  std::vector<WorkingSetStatus> active;
  for (const double inside : is_inside.all()) {
    active.push_back(inside != 0 ? WorkingSetStatus::resting : WorkingSetStatus::frozen);
  }
  const auto [safeties, outside] =
      margins.measure(rig.problem.vectors(), {0.25, 1}, active,
                      rig.point_of({0, 0, 0.5, 1, 1, 0, 1, 0}), std::move(products));
  // Columns: pushed against its bound; on the edge but never moved; inside with no gradient; pushed
  // against its upper bound; pulled off it. Rows: slack; tight with y > 0; violated by 3.
  EXPECT_EQ(rig.whole(safeties.all()), (std::vector<double>{2, infinity, 0, 0.25, -4, 1, 0, -3}));
  EXPECT_DOUBLE_EQ(outside, std::sqrt(1 / 0.25 + 3 * 3));
}

/// Rows x_j <= 1, all slack at first. Only x_0 has a reason to move.
Lp one_column_moves(Index size) {
  Lp lp;
  for (Index j = 0; j < size; ++j) {
    lp.cost.push_back(j == 0 ? -1 : 1);
    lp.lower.push_back(0);
    lp.upper.push_back(infinity);
    lp.row_lower.push_back(-infinity);
    lp.row_upper.push_back(1);
    lp.matrix.add(j, 1);
    lp.matrix.end_row();
  }
  return lp;
}

/// At a point of the Problem.
WorkingSet::Pricing price(const Rig& rig, WorkingSet& set, const Point& point) {
  set.point_to_price().assign(point);
  return set.price(nullptr, std::nullopt, rig.tuning.diagonal_metric.shrinking);
}

TEST(WorkingSet, SkipsEntriesOnlyWhileMostOfTheSetRests) {
  Rig rig(one_column_moves(40), options_of({}));
  const Point start(rig.maps.map().layout());
  WorkingSet set(rig.maps, rig.state, rig.tuning, rig.norms, start);
  WorkingSet::Pricing pricing = price(rig, set, Point(rig.problem.layout()));
  EXPECT_TRUE(set.mostly_rests());
  set.adopt(std::move(pricing.proposal));
  EXPECT_FALSE(set.mostly_rests());
}

TEST(WorkingSet, GrowsForALastingOutsideResidualHoweverLargeTheResidual) {
  constexpr Index size = 40;
  Rig rig(one_column_moves(size), options_of({}));
  rig.state.fixed_point_residual = 1e4;
  WorkingSet set(rig.maps, rig.state, rig.tuning, rig.norms, Point(rig.maps.map().layout()));
  set.adopt(price(rig, set, Point(rig.problem.layout())).proposal);
  ASSERT_TRUE(set.restricted());

  std::vector<double> values(2 * size);
  values[0] = 2;
  const Point violating = rig.point_of(values);
  int passes = 1;
  while (passes < 100 && !price(rig, set, violating).must_grow) ++passes;
  EXPECT_GT(passes, 1);
  EXPECT_LT(passes, 20);
}

TEST(SplitAnderson, FitsXAndYApart) {
  // Two samples give one column. No multiple of it fixes both x and y, but one for each side does.
  Rig rig(dense_lp({{4, -infinity}}, {{6, {2}, 6}}), options_of({{"anderson-eta", "0"}}));
  PdhgMap& map = rig.maps.map();
  SplitAnderson anderson(rig.settings, rig.tuning.anderson, map, rig.model.metric(), rig.state);
  HalpernCheck check(map.layout());
  Point z(map.layout());
  ScratchVectors scratch(map.layout());
  for (const std::vector<double>& sample : {std::vector{9.0, -5.0}, std::vector{1.0, 0.5}}) {
    rig.state.iterations += 1000;
    map.from_problem(rig.point_of(sample).all(), z.all());
    anderson.add(check.evaluate(rig.model, rig.state.steps(), z, scratch), 0.01);
  }
  ASSERT_TRUE(anderson.has_proposal());
  z = anderson.take_proposal();
  EXPECT_THROW(static_cast<void>(anderson.take_proposal()), std::logic_error);
  Point proposal(rig.problem.layout());
  map.to_problem(z.all(), proposal.all());
  EXPECT_LT(largest_difference(rig.whole(proposal.all()), {3, 2}), 1e-5);
}

}  // namespace
}  // namespace aapdlp::test
