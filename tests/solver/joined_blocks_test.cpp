// Blocks across ranks, and blocks that do not fit.

#include <new>
#include <stdexcept>
#include <string>
#include <vector>

#include "blocks/room_for_blocks.h"
#include "ordinary/builder.h"
#include "solver/chains.h"

namespace aapdlp::test {
namespace {

Options with_blocks() {
  return options_of({{"preconditioner", "block"}, {"tol", "1e-8"}, {"presolve", "off"}});
}

/// Unbounded flows on a narrow grid, fed from one corner. Every feasible flow is optimal, so an
/// exact solve with A A' nearly solves the LP, and one that is cut between ranks does not.
Lp free_flows(Index width, Index length) {
  const Index nodes = width * length;
  const auto price = [](Index node) { return node < 0 ? 0 : std::cos(static_cast<double>(node)); };
  Lp lp;
  std::vector<ordinary::Terms> balances(nodes);
  const auto add_line = [&](Index from, Index to) {
    const Index column = ordinary::add_column(lp, price(to) - price(from), -infinity);
    if (from >= 0) balances[from].emplace_back(column, -1);
    balances[to].emplace_back(column, 1);
  };
  add_line(-1, 0);
  for (Index node = 1; node < nodes; ++node) {
    if (node % width > 0) add_line(node - 1, node);
    if (node >= width) add_line(node - width, node);
  }
  for (Index node = 0; node < nodes; ++node)
    ordinary::add_equation(lp, balances[node], 1 + std::sin(static_cast<double>(node)));
  return lp;
}

TEST(JoinedBlocks, TakeTheIterationsOfOneRankWhereCutOnesDoNot) {
  if (world().size() == 1) GTEST_SKIP() << "there is nothing to join";
  const Lp lp = free_flows(2, 2000);
  const std::int64_t alone = solve_whole(Comm(MPI_COMM_SELF), lp, with_blocks()).last.iterations;
  const Messages joined;
  const Result result = solve_whole(world(), lp, with_blocks(), joined.callbacks);
  EXPECT_TRUE(joined.mention("joined at"));
  EXPECT_LE(kkt_error(lp, result), 1.001e-8);
  EXPECT_LE(result.last.iterations, alone * 6 / 5);

  const TuningOverride no_budget("blocks.least_interface_rows=0,blocks.interface_share=0");
  const Messages cut;
  const Options limited = with_blocks().set("iteration-limit", std::to_string(alone * 3 / 2));
  EXPECT_EQ(solve_whole(world(), lp, limited, cut.callbacks).status, Status::iteration_limit);
  EXPECT_FALSE(cut.mention("joined at"));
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
