#include <cmath>

#include "solver/halpern_anderson.h"
#include "solver/margins.h"
#include "solver/rig.h"
#include "solver/working_set.h"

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

TEST(Margins, WeighEachMarginAgainstItsMovement) {
  const Column column{6, 0, 1};
  Rig rig(dense_lp({column, column, column, column, column},
                   {{0, {1, 1, 1, 1, 1}, 10}, {2, {1, 1, 1, 1, 1}, 2}, {0, {1, 1, 1, 1, 1}, 1}}),
          options_of({}));
  std::ranges::fill(rig.problem.weights(), 1);
  Margins margins(rig.point_of({0, 6, 0, 0, 0, 0, 0, 0}));
  Point products = rig.point_of({2, 6, 6, 8, 2, 4, 2, 4});
  const Point is_inside = rig.point_of({0, 0, 1, 0, 0, 0, 1, 0});
  std::vector<Activity> active;
  for (const double inside : is_inside.all()) {
    active.push_back(inside != 0 ? Activity::watched : Activity::frozen);
  }
  const double held_back = margins.measure(rig.problem.box(), {0.25, 1}, active,
                                           rig.point_of({0, 0, 0.5, 1, 1, 0, 1, 0}), products);
  // Columns: pushed against its bound; on the edge but never moved; inside with no gradient; pushed
  // against its upper bound; pulled off it. Rows: slack; tight with y > 0; violated by 3.
  EXPECT_EQ(rig.whole(products.all()), (std::vector<double>{2, infinity, 0, 0.25, -4, 1, 0, -3}));
  EXPECT_DOUBLE_EQ(held_back, std::sqrt(1 / 0.25 + 3 * 3));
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

TEST(WorkingSet, PassesOverLinesOnlyWhileMostOfTheSetRests) {
  Rig rig(one_column_moves(40), options_of({}));
  const Point start(rig.maps.map().layout());
  WorkingSet set({rig.settings, rig.yardstick, rig.maps, rig.course}, start);
  set.review(start, nullptr, std::nullopt);
  EXPECT_EQ(set.resting(), Resting::mostly_passed_over);
  set.adopt();
  EXPECT_EQ(set.resting(), Resting::updated);
}

TEST(WorkingSet, ReleasesWhatStaysHeldBackHoweverLargeTheResidual) {
  constexpr Index size = 40;
  Rig rig(one_column_moves(size), options_of({}));
  rig.course.fixed_point_residual = 1e4;
  WorkingSet set({rig.settings, rig.yardstick, rig.maps, rig.course},
                 Point(rig.maps.map().layout()));
  set.review(Point(rig.maps.map().layout()), nullptr, std::nullopt);
  set.adopt();
  ASSERT_TRUE(set.restricted());

  std::vector<double> values(2 * size);
  values[0] = 2;
  Point violating(rig.maps.map().layout());
  rig.maps.map().from_problem(rig.point_of(values).all(), violating.all());
  int reviews = 1;
  while (reviews < 100 && !set.review(violating, nullptr, std::nullopt).must_grow) ++reviews;
  EXPECT_GT(reviews, 1);
  EXPECT_LT(reviews, 20);
}

TEST(HalpernAnderson, FitsXAndYApart) {
  // Two samples give one column. No multiple of it fixes both x and y, but one for each side does.
  Rig rig(dense_lp({{4, -infinity}}, {{6, {2}, 6}}), options_of({{"anderson-eta", "0"}}));
  PdhgMap& map = rig.maps.map();
  HalpernAnderson anderson({rig.settings, rig.yardstick, rig.maps, rig.course});
  Evaluation evaluation(map.layout());
  Point z(map.layout());
  Point products(map.layout());
  for (const std::vector<double>& sample : {std::vector{9.0, -5.0}, std::vector{1.0, 0.5}}) {
    rig.course.iterations += 1000;
    map.from_problem(rig.point_of(sample).all(), z.all());
    evaluation.evaluate(map, rig.course.steps(), z, products);
    anderson.offer(evaluation, 1, false, 0.01);
  }
  ASSERT_TRUE(anderson.has_proposal());
  anderson.take_proposal(z);
  Point proposal(rig.problem.layout());
  map.to_problem(z.all(), proposal.all());
  EXPECT_LT(largest_difference(rig.whole(proposal.all()), {3, 2}), 1e-5);
}

}  // namespace
}  // namespace aapdlp::test
