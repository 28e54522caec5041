#include "solver/chains.h"

namespace aapdlp::test {
namespace {

Options feasible_within_a_percent() {
  return options_of(
      {{"tol", "1e-9"}, {"gap-tol", "1e-2"}, {"polish", "on"}, {"preconditioner", "diagonal"}});
}

/// It converges slowly, but a feasible point is easy to find.
Lp covering_lp() {
  std::mt19937 random(1);
  Lp lp;
  constexpr Index size = 400;
  for (Index row = 0; row < size; ++row) {
    lp.cost.push_back(1 + static_cast<double>(random() % 100) / 1e4);
    for (int k = 0; k < 6; ++k) lp.matrix.add(static_cast<Index>(random() % size), 1);
    lp.matrix.end_row();
  }
  canonicalise(lp.matrix);
  lp.lower.assign(size, 0);
  lp.upper.assign(size, infinity);
  lp.row_lower.assign(size, 1);
  lp.row_upper.assign(size, infinity);
  return lp;
}

TEST(GapTol, LoosensTheGapAlone) {
  const Result result = solve_whole(world(), covering_lp(), feasible_within_a_percent());
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_LE(result.last.quality.primal_residual, 1e-9);
  EXPECT_LE(result.last.quality.dual_residual, 1e-9);
  EXPECT_LE(result.last.quality.gap, 1e-2);
  EXPECT_GT(result.last.quality.gap, 1e-9);
  EXPECT_TRUE(result.diagnosis.unmet_tests.empty());
}

TEST(GapTol, CanAlsoTightenIt) {
  const Result result =
      solve_whole(world(), storage_chain(100), options_of({{"tol", "1e-2"}, {"gap-tol", "1e-9"}}));
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_LE(result.last.quality.gap, 1e-9);
}

TEST(Polishing, EndsASolveEarlyAndResumesToTheSameBits) {
  const Lp lp = covering_lp();
  const Messages messages;
  const Result polished = solve_whole(world(), lp, feasible_within_a_percent(), messages.callbacks);
  EXPECT_TRUE(messages.mention("Polishing"));
  const Result plain = solve_whole(world(), lp, feasible_within_a_percent().set("polish", "off"));
  EXPECT_LT(polished.last.iterations, plain.last.iterations);
  expect_same_bits_when_resumed(lp, feasible_within_a_percent(), polished.last.iterations / 23);
}

TEST(EndFeasible, ReturnsAFeasiblePointAtTheLimitAndLeavesThePathAlone) {
  const Lp lp = covering_lp();
  const Options options = options_of({{"tol", "1e-8"}, {"preconditioner", "diagonal"}});
  const Scratch scratch;
  Options stopping = Options(options).set("iteration-limit", "1200");
  EXPECT_GT(solve_whole(world(), lp, stopping).last.quality.primal_residual, 1e-8);

  stopping.set("end-feasible", "on").set("checkpoint", scratch / "c.h5").set("resume", "on");
  const Result stopped = solve_whole(world(), lp, stopping);
  EXPECT_EQ(stopped.status, Status::iteration_limit);
  EXPECT_EQ(stopped.last.iterations, 1200);
  EXPECT_LE(stopped.last.quality.primal_residual, 1e-8);
  EXPECT_EQ(solve_whole(world(), lp, stopping.set("iteration-limit", "inf")).x,
            solve_whole(world(), lp, options).x);
}

}  // namespace
}  // namespace aapdlp::test
