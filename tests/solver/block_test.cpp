// The block preconditioner within whole solves.

#include "io/hdf5/checkpoint_file.h"
#include "solver/chains.h"

namespace aapdlp::test {
namespace {

Options preconditioned(const char* preconditioner) {
  return options_of({{"preconditioner", preconditioner}, {"tol", "1e-8"}});
}

TEST(Blocks, CutTheIterationsOnALongChainAndAreChosenForIt) {
  const Lp lp = storage_chain(1500);
  const Result diagonal = solve_whole(world(), lp, preconditioned("diagonal"));
  for (const char* preconditioner : {"block", "auto"}) {
    const Messages messages;
    const Result result =
        solve_whole(world(), lp, preconditioned(preconditioner), messages.callbacks);
    EXPECT_TRUE(messages.mention("Block preconditioner"));
    EXPECT_LE(kkt_error(lp, result), 1.001e-8);
    EXPECT_LT(3 * result.last.iterations, diagonal.last.iterations);
  }
}

TEST(Blocks, AreNotChosenForAModelWithoutLocality) {
  const Lp lp = planted_lp(1, 1500, 1500, 12, 3).lp;
  Options options = preconditioned("auto").set("working-set", "off").set("presolve", "off");
  const Messages messages;
  const Result result =
      solve_whole(world(), lp, options.set("iteration-limit", "200"), messages.callbacks);
  EXPECT_GT(result.last.quality.primal_residual, 1e-6) << "too near the end to be considered";
  EXPECT_FALSE(messages.mention("Block preconditioner"));
}

TEST(Blocks, ReachPlantedOptimaWithEveryKindOfRow) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Planted planted = planted_lp(seed, 120, 150, 4, 3);
    const Messages messages;
    Options options = preconditioned("block").set("presolve", "off");
    options.set("working-set", seed % 2 == 0 ? "on" : "off");
    options.set("shared-memory", seed % 4 < 2 ? "on" : "off");
    const Result result = solve_whole(world(), planted.lp, options, messages.callbacks);
    EXPECT_TRUE(messages.mention("Block preconditioner")) << seed;
    EXPECT_LE(kkt_error(planted.lp, result), 1.001e-8) << seed;
    EXPECT_NEAR(result.last.quality.objective, planted.objective,
                1e-6 * (1 + std::abs(planted.objective)));
  }
}

TEST(Blocks, FindRays) {
  Lp infeasible = storage_chain(200);
  for (std::size_t j = 3; j < infeasible.upper.size(); j += 3) {
    infeasible.upper[j - 1] = 0.9;
    infeasible.upper[j] = 0;
  }
  Lp unbounded = storage_chain(200);
  unbounded.cost[1] = -2000;
  for (const auto& [lp, status] : {std::pair(&infeasible, Status::primal_infeasible),
                                   std::pair(&unbounded, Status::dual_infeasible)}) {
    const Messages messages;
    const Result result = solve_whole(world(), *lp, preconditioned("block").set("presolve", "off"),
                                      messages.callbacks);
    EXPECT_TRUE(messages.mention("Block preconditioner"));
    EXPECT_EQ(result.status, status);
    EXPECT_LE(ray_error(*lp, result), 1e-7);
  }
}

/// Mostly columns that stay at a bound, so that a small working set is kept beside the blocks.
Lp with_idle_columns(Lp lp, int copies) {
  const SparseRows matrix = std::exchange(lp.matrix, {});
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (std::int64_t at = matrix.start[row]; at < matrix.start[row + 1]; ++at)
      lp.matrix.add(matrix.index[at], matrix.value[at]);
    for (int copy = 0; copy < copies && row % 2 == 0; ++copy) {
      lp.matrix.add(static_cast<Index>(lp.cost.size()), 1);
      lp.cost.push_back(2000 + copy);
      lp.lower.push_back(0);
      lp.upper.push_back(1);
    }
    lp.matrix.end_row();
  }
  return lp;
}

TEST(Blocks, ResumeToTheSameBitsWithAWorkingSetAndAndersonSteps) {
  // Anderson's first sample must come within an epoch, and this chain's are short.
  const TuningOverride early("anderson.first_sample=20,anderson.least_spacing=5");
  const Options options =
      preconditioned("block").set("presolve", "off").set("tol", "1e-9").set("check-every", "5");
  bool tested = false;
  for (Index hours = 100; hours < 400 && !tested; hours += 20) {
    const Lp lp = with_idle_columns(storage_chain(hours), 20);
    const Progress last = solve_whole(world(), lp, options).last;
    tested = last.working_fraction < 0.5 && last.anderson_accepted + last.anderson_rejected > 0;
    if (tested) expect_same_bits_when_resumed(lp, options, 40);
  }
  EXPECT_TRUE(tested);
  expect_same_bits_when_resumed(storage_chain(300), preconditioned("auto"), 107);
}

TEST(Blocks, UndoAnEpochOnASetThatFreezingHasMadeInfeasible) {
  int undone = 0;
  for (unsigned seed = 0; seed < 200 && undone < 2; ++seed) {
    const Lp lp = planted_lp(seed, 60, 1200, 8, 4).lp;
    const Scratch scratch;
    Options options = preconditioned("block").set("iteration-limit", "5000");
    const Result result = solve_whole(world(), lp, options.set("checkpoint", scratch / "c.h5"));
    std::vector<std::string> warnings;
    std::int64_t until = 0;
    open_checkpoint(world(), scratch / "c.h5", warnings)
        ->value("state/working_set/suspended_until", until);
    undone += until > 0;
    EXPECT_EQ(result.status, Status::optimal) << seed;
  }
  EXPECT_GT(undone, 0);
}

// On these, for some rank counts, the duals become exact long before x does.
TEST(Blocks, KeepThePrimalWeightFromFallingUntilRoundingMovesX) {
  for (const auto& [seed, tol] : {std::pair(17U, "1e-8"), std::pair(174U, "1e-9")}) {
    Options options = preconditioned("block").set("iteration-limit", "5000").set("tol", tol);
    const Result result = solve_whole(world(), planted_lp(seed, 150, 900, 8, 4).lp, options);
    EXPECT_EQ(result.status, Status::optimal) << seed;
  }
}

TEST(Blocks, GoOnWithOtherBlocksOnAnotherRankCount) {
  const Lp lp = storage_chain(300);
  const Scratch scratch;
  Options options = preconditioned("block").set("checkpoint", scratch / "c.h5").set("resume", "on");
  const Result unbroken = solve_whole(world(), lp, preconditioned("block"));
  solve_whole(world(), lp, options.set("iteration-limit", "150"));
  if (world().is_root()) {
    const Result resumed =
        solve_whole(Comm(MPI_COMM_SELF), lp, options.set("iteration-limit", "inf"));
    EXPECT_LE(kkt_error(lp, resumed), 1.001e-8);
    EXPECT_LT(resumed.last.iterations, 3 * unbroken.last.iterations);
  }
  world().barrier();
}

TEST(Blocks, GiveWayToDiagonalStepsWhenTheyFail) {
  // The step is too long, which shows only after the first epoch has led to blocks.
  const Lp lp = storage_chain(50);
  const Messages messages;
  const Result result = solve_whole(world(), lp, preconditioned("block").set("step-size", "1.15"),
                                    messages.callbacks);
  EXPECT_TRUE(messages.mention("Block preconditioner")) << messages.text;
  EXPECT_TRUE(messages.mention("with diagonal steps")) << messages.text;
  EXPECT_LE(kkt_error(lp, result), 1.001e-8);
}

TEST(Blocks, TakeNoStepWithABadFactorOnAnyRank) {
  Rig rig(storage_chain(50), preconditioned("block"));
  const std::unique_ptr<Method> method = rig.method();
  while (rig.state.blocks != BlockUse::wanted) method->advance(100, rig.goal);
  if (world().is_root()) rig.problem.preconditioner().back() = std::nan("");
  const std::int64_t before = rig.state.iterations;
  EXPECT_EQ(method->advance(100, rig.goal).value_or(Kkt{}).error, infinity);
  EXPECT_EQ(rig.state.iterations, before);
}

TEST(Blocks, AreRefusedWhereTheyCannotWork) {
  for (const auto& [name, value] :
       {std::pair("method", "aa"), std::pair("rescale", "off"), std::pair("kernels", "matmult")}) {
    EXPECT_THROW(solve_whole(world(), storage_chain(5), preconditioned("block").set(name, value)),
                 UsageError);
  }
}

}  // namespace
}  // namespace aapdlp::test
