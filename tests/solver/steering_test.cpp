// What steers the steps: the primal weight, the first estimate, and the choice of metric.

#include <cstdlib>

#include "io/hdf5/checkpoint_file.h"
#include "solver/active_model/metric_choice.h"
#include "solver/chains.h"
#include "solver/methods/primal_weight.h"
#include "solver/metric/first_estimate.h"

namespace aapdlp::test {
namespace {

/// Where the controller comes to rest, if an epoch's moves and residuals are these powers of omega.
double settled_weight(double ratio_of_moves, double power_of_moves) {
  double omega = 1;
  double before = 0;
  for (int restart = 0; restart < 200; ++restart) {
    const double ratio = ratio_of_moves * std::pow(omega, power_of_moves);
    const Kkt kkt{.primal_residual = 1e-3, .projected_gradient = 1e-3 * omega};
    before = omega;
    omega = controlled_primal_weight(omega, {1, ratio * ratio}, kkt, 1e-8, false, {});
  }
  EXPECT_NEAR(omega / before, 1, 1e-9);
  return omega;
}

TEST(PrimalWeight, SettlesAtTheRatioOfTheMoves) { EXPECT_NEAR(settled_weight(30, 0), 30, 1e-6); }

TEST(PrimalWeight, SettlesAtTheLargestImbalanceWhileASideDrifts) {
  EXPECT_NEAR(settled_weight(2, 2), 1e4, 1e-3);
  EXPECT_NEAR(settled_weight(0.5, 2), 1e-6, 1e-13);
}

TEST(PrimalWeight, ComesBackFromWhereXCannotMove) {
  const Kkt kkt{.primal_residual = 1e-12, .projected_gradient = 1e-2};
  EXPECT_LT(controlled_primal_weight(1e14, {0, 1}, kkt, 1e-8, false, {}), 2e13);
}

TEST(PrimalWeight, MayFallWhileYIsOnlyWithinTheTolerance) {
  // Beside a huge penalty, a relative gradient of 1e-8 can be far from optimal.
  const auto next = [](double gradient) {
    const Kkt kkt{.primal_residual = 1e-4, .gap_of_columns = 0.1, .projected_gradient = gradient};
    return controlled_primal_weight(1, {100, 1}, kkt, 1e-6, false, {});
  };
  EXPECT_LT(next(1e-8), 1);
  EXPECT_GE(next(1e-14), 1);
}

TEST(Kkt, HasABalancedErrorThatThePrimalWeightDoesNotMove) {
  EXPECT_DOUBLE_EQ((Kkt{.primal_residual = 1e-2, .dual_residual = 1e-6}.balanced_error()), 1e-4);
  EXPECT_DOUBLE_EQ((Kkt{.primal_residual = 1e-5, .dual_residual = 1e-3}.balanced_error()), 1e-4);
  EXPECT_DOUBLE_EQ((Kkt{.primal_residual = 1}.balanced_error()), 1e-2);
}

TEST(FirstEstimate, ExpectsWideBoxesAndCostlessColumnsToTravelFar) {
  Rig rig(dense_lp({{1, 0, 0.01}, {1, 0, 100}, {1}, {0}, {0, 3, 3}}, {{1, {1, 1, 1, 1, 1}, 1}}),
          options_of({}));
  std::ranges::fill(rig.problem.preconditioner(), 1);
  const std::vector<float> local = first_estimate(rig.problem, {});
  const std::vector<double> estimate(local.begin(), local.end());
  EXPECT_LT(largest_difference(rig.whole(estimate), {0.01, 100, 1, 300, 1, 1}), 1e-6);
}

TEST(FirstEstimate, ExpectsACapacityToFollowWhatItBounds) {
  Rig rig(storage_chain(50), options_of({}));
  std::ranges::fill(rig.problem.preconditioner(), 1);
  const std::vector<float> local = first_estimate(rig.problem, {});
  const std::vector<double> estimate = rig.whole(std::vector<double>(local.begin(), local.end()));
  EXPECT_EQ(estimate[1], 300);
  EXPECT_NEAR(estimate[0], estimate[1], 1e-3);
}

TEST(MetricChoice, TriesBlocksOnlyWhenTheyAreAffordableAndDiagonalStepsAreBehind) {
  const auto tries = [](double cost, double error, double cost_with_blocks) {
    return blocks_look_better({}, {cost, error}, cost_with_blocks, 1e-6, {});
  };
  EXPECT_TRUE(tries(400, 0.1, 5));
  EXPECT_FALSE(tries(100, 0.1, 5));
  EXPECT_FALSE(tries(400, 1e-3, 5));
  EXPECT_FALSE(tries(400, 0.1, 50));
  EXPECT_TRUE(tries(4000, 0.1, 50));
  EXPECT_FALSE(blocks_look_better({.next_trial = 500}, {400, 0.1}, 5, 1e-6, {}));
}

TEST(MetricChoice, LeavesBlocksOnlyIfDiagonalStepsWereDoingBetter) {
  const auto falls_short = [](double earliest_error, double error_with_blocks) {
    return blocks_fall_short({.now = {10000, error_with_blocks},
                              .earliest = {100, earliest_error},
                              .at_change = {400, 0.1},
                              .least_since_change = error_with_blocks},
                             {});
  };
  EXPECT_TRUE(falls_short(1, 0.05));
  EXPECT_FALSE(falls_short(1, 0.001));
  EXPECT_FALSE(falls_short(0.1, 0.1));
}

TEST(MetricChoice, ChangesBackAndForthToTheSameBitsWhenResumed) {
  const TuningOverride impatient(
      "metric_choice.start=20,metric_choice.first_review=20,metric_choice.margin=0,metric_choice."
      "back_off=1.5,variable_bounds.least_share=1");
  const Lp lp = storage_chain(150);
  const Options options = options_of({{"tol", "1e-8"}});
  const Messages messages;
  EXPECT_LE(kkt_error(lp, solve_whole(world(), lp, options, messages.callbacks)), 1.001e-8);
  EXPECT_TRUE(messages.mention("Diagonal preconditioner")) << messages.text;
  expect_same_bits_when_resumed(lp, options, 173);
}

TEST(RayPolishing, EndsASolveThatResumesToTheSameBitsInTheMiddleOfIt) {
  const TuningOverride eager("polishing.rough_ray=1e-1,polishing.least_for_ray=20000,rays.hold=0");
  Lp lp = storage_chain(100);
  for (std::size_t j = 3; j < lp.upper.size(); j += 3) {
    lp.upper[j - 1] = 0.9;
    lp.upper[j] = 0;
  }
  Options options =
      options_of({{"presolve", "off"}, {"preconditioner", "diagonal"}, {"conflict-effort", "0"}});
  const Result unbroken = solve_whole(world(), lp, options);
  ASSERT_EQ(unbroken.status, Status::primal_infeasible);
  EXPECT_LE(ray_error(lp, unbroken), 1e-7);

  const Scratch scratch;
  options.set("checkpoint", scratch / "c.h5").set("resume", "on");
  solve_whole(world(), lp, options.set("iteration-limit", unbroken.last.iterations - 7));
  std::vector<std::string> warnings;
  std::int64_t running = 0;
  open_checkpoint(world(), scratch / "c.h5", warnings)
      ->value("state/ray_polishing/running", running);
  EXPECT_EQ(running, 1);
  const Result resumed = solve_whole(world(), lp, options.set("iteration-limit", "inf"));
  EXPECT_EQ(resumed.last.iterations, unbroken.last.iterations);
  EXPECT_EQ(resumed.ray, unbroken.ray);
}

}  // namespace
}  // namespace aapdlp::test
