// Blocks across ranks, and blocks that do not fit.

#include <new>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "blocks/room_for_blocks.h"
#include "solver/chains.h"

namespace aapdlp::test {
namespace {

Options with_blocks() {
  return options_of({{"preconditioner", "block"}, {"tol", "1e-8"}, {"presolve", "off"}});
}

/// Free flows on a strip of grid that meet each node's demand, fed from one corner. All such cost
/// the same, so one exact solve with A A' all but ends it, and a cut anywhere is felt everywhere.
Lp free_flows(Index width, Index length) {
  const Index nodes = width * length;
  const auto price = [](Index node) { return node < 0 ? 0 : std::cos(static_cast<double>(node)); };
  Lp lp;
  std::vector<std::vector<std::pair<Index, double>>> balances(nodes);
  const auto add_line = [&](Index from, Index to) {
    const auto column = static_cast<Index>(lp.cost.size());
    if (from >= 0) balances[from].emplace_back(column, -1);
    balances[to].emplace_back(column, 1);
    lp.cost.push_back(price(to) - price(from));
  };
  add_line(-1, 0);
  for (Index node = 1; node < nodes; ++node) {
    if (node % width > 0) add_line(node - 1, node);
    if (node >= width) add_line(node - width, node);
  }
  lp.lower.assign(lp.cost.size(), -infinity);
  lp.upper.assign(lp.cost.size(), infinity);
  for (Index node = 0; node < nodes; ++node) {
    for (const auto& [column, sign] : balances[node]) lp.matrix.add(column, sign);
    lp.matrix.end_row();
    lp.row_lower.push_back(1 + std::sin(static_cast<double>(node)));
  }
  lp.row_upper = lp.row_lower;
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
