// Blocks across ranks, and blocks that do not fit.

#include <new>
#include <stdexcept>

#include "blocks/room_for_blocks.h"
#include "solver/chains.h"

namespace aapdlp::test {
namespace {

Options with_blocks() {
  return options_of({{"preconditioner", "block"}, {"tol", "1e-8"}, {"presolve", "off"}});
}

/// A potential that is fixed at one end of a path and asked for at the other. Its steps are free,
/// so one exact solve with A A' all but ends it, and a cut anywhere is felt everywhere.
Lp free_path(Index nodes) {
  Lp lp;
  for (Index node = 0; node < nodes; ++node) {
    lp.cost.push_back(std::cos(static_cast<double>(node)));
    lp.lower.push_back(-infinity);
    lp.upper.push_back(infinity);
    if (node > 0) lp.matrix.add(node - 1, -1);
    lp.matrix.add(node, 1);
    lp.matrix.end_row();
    lp.row_lower.push_back(1 + std::sin(static_cast<double>(node)));
  }
  lp.row_upper = lp.row_lower;
  return lp;
}

TEST(JoinedBlocks, TakeTheIterationsOfOneRankWhereCutOnesDoNot) {
  if (world().size() == 1) GTEST_SKIP() << "there is nothing to join";
  const Lp lp = free_path(3000);
  const std::int64_t alone = solve_whole(Comm(MPI_COMM_SELF), lp, with_blocks()).last.iterations;
  const Messages joined;
  const Result result = solve_whole(world(), lp, with_blocks(), joined.callbacks);
  EXPECT_TRUE(joined.mention("joined at"));
  EXPECT_LE(kkt_error(lp, result), 1.001e-8);
  EXPECT_LE(result.last.iterations, alone * 6 / 5);

  const TuningOverride no_budget("blocks.least_interface_rows=0,blocks.interface_share=0");
  const Messages cut;
  const Result slow = solve_whole(world(), lp, with_blocks(), cut.callbacks);
  EXPECT_FALSE(cut.mention("joined at"));
  EXPECT_LE(kkt_error(lp, slow), 1.001e-8);
  EXPECT_GT(slow.last.iterations, alone * 6 / 5);
}

TEST(RoomForBlocks, IsFoundWantingOnAllRanksIfOnOne) {
  const auto on_last_rank = [](auto failure) {
    return [failure] {
      if (world().rank() == world().size() - 1) throw failure;
    };
  };
  EXPECT_THROW(within_memory(world(), {}, on_last_rank(std::bad_alloc())), NoRoomForBlocks);
  EXPECT_THROW(within_memory(world(), {}, on_last_rank(std::length_error("dense"))),
               NoRoomForBlocks);
  EXPECT_NO_THROW(within_memory(world(), {4, 1000}, [] {}));
}

TEST(RoomForBlocks, IsNotNeededToFinishASolve) {
  const TuningOverride too_many("blocks.spare_points=4000000000000000000");
  const Lp lp = storage_chain(300);
  for (const char* preconditioner : {"block", "auto"}) {
    const Messages messages;
    const Result result = solve_whole(
        world(), lp, with_blocks().set("preconditioner", preconditioner), messages.callbacks);
    const char* const warning = "does not fit in memory";
    EXPECT_TRUE(messages.mention(warning)) << messages.text;
    EXPECT_EQ(messages.text.find(warning), messages.text.rfind(warning)) << "tried again";
    EXPECT_LE(kkt_error(lp, result), 1.001e-8);
  }
}

}  // namespace
}  // namespace aapdlp::test
