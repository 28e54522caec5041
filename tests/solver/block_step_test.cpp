// The tuned block step, held to the dense reference.

#include <random>

#include "solver/chains.h"
#include "solver/methods/halpern_schedule.h"
#include "solver/metric/block_metric.h"
#include "solver/reference_block_step.h"

namespace aapdlp::test {
namespace {

std::vector<double> uniform_values(std::size_t count, unsigned seed, double least, double most) {
  std::mt19937 random(seed);
  std::vector<double> values(count);
  for (double& value : values) value = std::uniform_real_distribution(least, most)(random);
  return values;
}

void expect_steps_of_reference(const Lp& lp, int joined_ranks) {
  SCOPED_TRACE(joined_ranks);
  const std::string tuning =
      "blocks.least_entry=0,blocks.fill=1000,blocks.fill_if_joined=1000,"
      "blocks.most_dense_rows=0,blocks.longest_piece=8,"
      "blocks.most_joined_ranks=" +
      std::to_string(joined_ranks);
  Rig rig(lp, options_of({{"partition", "order"}}), tuning.c_str());
  PdhgMap& map = rig.maps.rebuild(nullptr, true);
  const auto whole = [&](const Point& of_map) {
    Point point(rig.problem.layout());
    map.to_problem(of_map.all(), point.all());
    return rig.whole(point.all());
  };
  const auto local_floats = [&](const std::vector<double>& values) {
    const Point point = rig.point_of(values);
    return std::vector<float>(point.all().begin(), point.all().end());
  };
  Point ranks(map.layout());
  ranks.fill(world().rank());
  const std::size_t size = lp.cost.size() + lp.row_lower.size();
  const ReferenceBlockStep::Inputs inputs{whole(ranks), rig.whole(rig.problem.preconditioner()),
                                          uniform_values(size, 1, 0.2, 3),
                                          uniform_values(size, 2, 0.05, 1)};
  const ReferenceBlockStep reference(lp, inputs, rig.tuning);
  BlockMetric metric(rig.maps, rig.tuning,
                     {local_floats(inputs.estimate), local_floats(inputs.estimate_of_products)});
  ScratchVectors scratch(map.layout());
  ASSERT_TRUE(metric.refit(scratch, infinity));

  Point start = rig.point_of(uniform_values(size, 3, -1, 1));
  project(rig.problem.vectors(), start);
  Point anchor(map.layout());
  metric.import_point(start, anchor);
  const ReferenceBlockStep::Iterate first = reference.start_at(rig.whole(start.all()));
  const Steps steps{0.7, 0.9};
  constexpr double accuracy = 1e-4;  // the factor is in single precision

  Point z(map.layout());
  Point next(map.layout());
  z.assign(anchor);
  ReferenceBlockStep::Iterate expected = first;
  for (int k = 0; k < 4; ++k) {
    map.step(z, next, steps, {});
    std::swap(z, next);
    expected = reference.step(expected, steps.primal, steps.dual);
    EXPECT_LT(largest_difference(whole(z), reference.point_of(expected)), accuracy) << k;
  }
  EXPECT_NEAR(
      metric.squared_distance(z, anchor).y / reference.square_in_metric(expected.y - first.y), 1,
      10 * accuracy);

  z.assign(anchor);
  expected = first;
  map.halpern(z, anchor, steps, 0, 6, EpochSchedule(rig.tuning.skipping, false));
  for (int k = 0; k < 6; ++k) {
    const auto image = reference.step(expected, steps.primal, steps.dual);
    const double mix = (k + 1.0) / (k + 2.0);
    expected = {first.x + mix * (2 * image.x - expected.x - first.x),
                first.y + mix * (2 * image.y - expected.y - first.y)};
  }
  EXPECT_LT(largest_difference(whole(z), reference.point_of(expected)), accuracy);
}

TEST(BlockStep, AgreesWithTheReferenceOnAChainWithALongColumn) {
  for (const int ranks : {1, 2, 4}) expect_steps_of_reference(storage_chain(20), ranks);
}

TEST(BlockStep, AgreesWithTheReferenceOnEveryKindOfBound) {
  for (unsigned seed = 0; seed < 3; ++seed) {
    Lp lp = planted_lp(seed, 40, 50, 5).lp;
    for (std::size_t i = 0; i < lp.row_lower.size(); ++i) {
      if (lp.row_lower[i] == -infinity && lp.row_upper[i] == infinity) lp.row_upper[i] = 1;
    }
    for (const int ranks : {1, 2, 4}) expect_steps_of_reference(lp, ranks);
  }
}

}  // namespace
}  // namespace aapdlp::test
