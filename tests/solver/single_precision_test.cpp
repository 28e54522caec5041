// Runs in single precision, held to those in double.

#include "io/hdf5/checkpoint_file.h"
#include "solver/capacities.h"
#include "solver/chains.h"
#include "solver/methods/halpern_schedule.h"
#include "solver/metric/block_metric.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

/// Does a run both ways from a point near the optimum, where the move is far below a float's
/// resolution of the point. Returns the displacement in single precision.
std::vector<double> expect_same_run(const Lp& lp, const char* kernels, bool with_blocks) {
  const Result optimum = solve_whole(world(), lp, options_of({{"tol", "1e-11"}}));
  std::vector<double> values = optimum.x;
  values.insert(values.end(), optimum.y.begin(), optimum.y.end());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= 1 + 1e-8 * std::sin(static_cast<double>(i));

  Rig rig(lp, options_of({{"kernels", kernels}, {"shared-memory", with_blocks ? "on" : "off"}}), "",
          true);
  PdhgMap& map = rig.maps.rebuild(nullptr, with_blocks);
  Point anchor(map.layout());
  ScratchVectors scratch(map.layout());
  if (with_blocks) {
    BlockMetric metric(rig.maps, rig.tuning, {});
    EXPECT_TRUE(metric.refit(scratch, infinity));
    metric.import_point(rig.point_of(values), anchor);
  } else {
    map.from_problem(rig.point_of(values).all(), anchor.all());
  }
  const Steps steps{0.7, 0.9};
  const EpochSchedule schedule(rig.tuning.skipping, false);
  Point z(map.layout());
  z.assign(anchor);
  map.halpern(z, anchor, steps, 0, 9, schedule);
  std::vector<float> displacement(z.size());
  EXPECT_TRUE(map.set_origin(anchor, steps, scratch.first));
  map.displace(displacement, 0, 4, schedule);
  map.displace(displacement, 4, 5, schedule);

  std::array<double, 2> largest{};
  for (std::size_t i = 0; i < z.size(); ++i) {
    largest[0] = std::max(largest[0], std::abs(z[i] - anchor[i]));
    largest[1] = std::max(largest[1], std::abs(z[i] - anchor[i] - displacement[i]));
  }
  world().allreduce(largest, Reduce::max);
  EXPECT_GT(largest[0], 1e-10);
  EXPECT_LT(largest[1], 2e-3 * largest[0]);
  return {displacement.begin(), displacement.end()};
}

TEST(SinglePrecision, FollowsAMoveOfOneInAHundredMillionWithTheSameBitsOnEveryInstructionSet) {
  for (const Lp& lp : {capacity_lp(1, 21), planted_lp(2, 40, 50, 5).lp}) {
    for (const bool with_blocks : {false, true}) {
      SCOPED_TRACE(with_blocks);
      EXPECT_EQ(expect_same_run(lp, "tuned", with_blocks),
                expect_same_run(lp, "baseline", with_blocks));
    }
  }
}

TEST(SinglePrecision, IsRefusedForCoefficientsOrStepsOutOfRange) {
  const auto fits = [](double coefficient, double step) {
    Rig rig(dense_lp({{1}, {1}}, {{1, {1, coefficient}, 2}}), options_of({}));
    std::ranges::fill(rig.maps.map().preconditioner(), 1);
    ScratchVectors scratch(rig.maps.map().layout());
    return rig.maps.map().set_origin(Point(rig.maps.map().layout()), {step, 1}, scratch.first);
  };
  EXPECT_TRUE(fits(3, 1));
  EXPECT_FALSE(fits(1e-30, 1));
  EXPECT_FALSE(fits(3, 1e30));
}

/// Of a solve that is stopped at this iteration.
std::int64_t stored_at(std::int64_t stop, const Lp& lp, Options options, const char* entry) {
  const Scratch scratch;
  solve_whole(world(), lp,
              options.set("checkpoint", scratch / "c.h5").set("iteration-limit", stop));
  std::vector<std::string> warnings;
  std::int64_t value = 0;
  open_checkpoint(world(), scratch / "c.h5", warnings)->value(entry, value);
  return value;
}

TEST(SinglePrecision, ReachesTightTolerancesAndResumesWithinARunToTheSameBits) {
  const TuningOverride always("single.least_work=0");
  const Lp lp = capacity_lp(5, 40);
  for (const char* preconditioner : {"diagonal", "block"}) {
    const Options options = options_of({{"preconditioner", preconditioner}, {"tol", "1e-11"}});
    const Result result = solve_whole(world(), lp, options);
    EXPECT_LE(kkt_error(lp, result), 1.001e-11);
    EXPECT_EQ(stored_at(47, lp, options, "state/single/in_run"), 1);
    expect_same_bits_when_resumed(lp, options, result.last.iterations / 9);
  }
}

TEST(SinglePrecision, GivesWayToDoublePrecisionWhenRoundingNearsTheResidual) {
  const Lp lp = capacity_lp(5, 40);
  const auto pause_until = [&](const char* overrides) {
    const TuningOverride tuning(overrides);
    return stored_at(110, lp, options_of({{"tol", "1e-11"}}), "state/single/double_until");
  };
  EXPECT_EQ(pause_until("single.least_work=0"), 0);
  EXPECT_GT(pause_until("single.least_work=0,single.most_noise=1e-9"), 0);
}

}  // namespace
}  // namespace aapdlp::test
