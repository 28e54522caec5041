#include <petscsys.h>

#include <numeric>
#include <set>

#include "kernels/assignment.h"
#include "kernels/connectivity.h"
#include "model/generators/generate.h"
#include "parallel/transfer.h"
#include "partition/graph.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

Lp generated(const char* family, std::int64_t nonzeros) {
  return generate(Comm(MPI_COMM_SELF), family, nonzeros, 1).lp;
}

std::int64_t values_sent_by_all(const Rig& rig) {
  return world().reduced(rig.maps.load().sent_bytes, Reduce::sum) / 8;
}

double imbalance(double mine) {
  return world().reduced(mine, Reduce::max) * world().size() / world().reduced(mine, Reduce::sum);
}

class Partitioned : public testing::Test {
 protected:
  void SetUp() override {
    if (world().size() == 1) GTEST_SKIP() << "one rank needs no partition";
    if (!graph_subdomains(Problem(world(), slice_of(world(), lp)), 2, 50))
      GTEST_SKIP() << "this PETSc has no partitioner";
  }

  PetscSession session{MPI_COMM_WORLD};
  Lp lp = generated("energy", 30000);
  Options by_graph = options_of({{"partition", "graph"}});
};

TEST_F(Partitioned, SendsFarLessThanTheModelsOrder) {
  const Rig rig(lp, by_graph);
  EXPECT_LT(20 * values_sent_by_all(rig), values_sent_by_all(Rig(lp, options_of({}))));
  EXPECT_LT(imbalance(rig.maps.load().nonzeros), 1.15);
}

TEST_F(Partitioned, IsChosenAcrossHostsButNotForFewRanksOfOne) {
  const Problem problem(world(), slice_of(world(), lp));
  EXPECT_GT(choose_partition(problem, {"auto", true}).subdomains, 0);
  EXPECT_TRUE(choose_partition(problem, {"auto", false}).is_plain());
  EXPECT_TRUE(choose_partition(problem, {"order", true}).is_plain());
}

TEST_F(Partitioned, KeepsItsLocalityInARebalancedWorkingSet) {
  const Problem problem(world(), slice_of(world(), lp));
  const Partition partition = choose_partition(problem, {"graph"});
  // The set is the first half of the subdomains, which not all ranks had.
  std::vector<WorkingSetStatus> status;
  for (const int subdomain : partition.subdomain_of) {
    status.push_back(2 * subdomain < partition.subdomains ? WorkingSetStatus::active
                                                          : WorkingSetStatus::frozen);
  }
  const Point zeros(problem.layout());
  const Restriction restriction{status, zeros};
  const RankLoad load =
      count_load(world(), repartition(problem, extract(problem, &restriction), partition, 1));
  const RankLoad in_order =
      count_load(world(), repartition(problem, extract(problem, &restriction), {}, 1));
  EXPECT_LT(imbalance(load.nonzeros), 1.3);
  EXPECT_LT(10 * world().reduced(load.sent_bytes, Reduce::sum),
            world().reduced(in_order.sent_bytes, Reduce::sum));
}

TEST_F(Partitioned, CanComeFromPetscsMatPartitioning) {
  // This type deals out the vertices in order, so every PETSc has it.
  check_petsc(PetscOptionsSetValue(nullptr, "-mat_partitioning_type", "average"));
  const Problem problem(world(), slice_of(world(), lp));
  const Vertices vertices(problem, 50);
  const Dealing dealing(world(), vertices.split());
  const auto of_vertices = petsc_subdomains(graph_of(problem, vertices, dealing, 1), 6);
  const auto subdomain_of = graph_subdomains(problem, 6, 50);
  check_petsc(PetscOptionsClearValue(nullptr, "-mat_partitioning_type"));
  ASSERT_TRUE(of_vertices);
  EXPECT_TRUE(std::ranges::is_sorted(gather_to_root(world(), *of_vertices)));
  EXPECT_EQ(world().reduced(std::int64_t{std::ranges::max(*of_vertices)}, Reduce::max), 5);
  EXPECT_EQ(subdomain_of, vertices.expand(dealing.take_back(*of_vertices)));
  EXPECT_TRUE(world().any(subdomain_of != graph_subdomains(problem, 6, 50)));
}

// Every row and column is a leaf or has only leaves, so the graph has no edge.
TEST_F(Partitioned, KeepsEachLeafWithItsNeighbour) {
  constexpr Index stars = 300;
  Lp forest;
  forest.cost = forest.lower = forest.upper = std::vector<double>(std::size_t{2} * stars);
  forest.row_lower = forest.row_upper = forest.cost;
  for (Index row = 0; row < 2 * stars; ++row) {
    forest.matrix.add(row % stars, 1);
    if (row < stars) forest.matrix.add(stars + row, 1);
    forest.matrix.end_row();
  }
  const Problem problem(world(), slice_of(world(), forest));
  const Partition partition = choose_partition(problem, {"graph"});
  const Extraction whole = extract(problem, nullptr);
  const Assignment assignment = assign(problem, whole, partition, world().size());
  const RankLoad load =
      count_load(world(), repartition(problem, extract(problem, nullptr), partition, 1));
  EXPECT_LE(world().reduced(load.sent_bytes, Reduce::sum) / 8, 2 * world().size());
  const auto on_last = std::ranges::count(assignment.owners[1], world().size() - 1, &Owner::rank);
  EXPECT_GT(world().reduced(on_last, Reduce::sum), stars / world().size());
}

TEST_F(Partitioned, ResumesToTheSameBitsAndOnAnotherRankCount) {
  const Scratch scratch;
  Options options = by_graph;
  options.set("iteration-limit", 700);
  const Result unbroken = solve_whole(world(), lp, options);
  options.set("checkpoint", scratch / "c.h5").set("resume", "on");
  solve_whole(world(), lp, options.set("iteration-limit", 333));
  const Result resumed = solve_whole(world(), lp, options.set("iteration-limit", 700));
  EXPECT_EQ(resumed.x, unbroken.x);
  EXPECT_EQ(resumed.y, unbroken.y);
  if (!world().is_root()) return;
  const Result alone = solve_whole(Comm(MPI_COMM_SELF), lp, options);
  EXPECT_LT(largest_difference(alone.x, resumed.x), 1e-9);
}

TEST_F(Partitioned, IsNotCutAgainWhenBlocksBegin) {
  EXPECT_TRUE(choose_partition(Problem(world(), slice_of(world(), lp)), {"graph"}).suits_blocks);
}

// Two columns join each row to the next, and the even rows are equalities.
TEST(Graph, HasOneEdgeForTheColumnsBetweenTwoRows) {
  const PetscSession session(MPI_COMM_WORLD);
  constexpr Index rows = 101;
  Lp chain;
  chain.cost = chain.lower = chain.upper = std::vector<double>(std::size_t{2} * (rows - 1));
  for (Index row = 0; row < rows; ++row) {
    for (Index j = std::max<Index>(2 * row - 2, 0); j < 2 * std::min(row + 1, rows - 1); ++j)
      chain.matrix.add(j, 1);
    chain.matrix.end_row();
    chain.row_lower.push_back(0);
    chain.row_upper.push_back(row % 2);
  }
  const Problem problem(world(), slice_of(world(), chain));
  const Vertices vertices(problem, 50);
  const Graph graph = graph_of(problem, vertices, Dealing(world(), vertices.split()), 100);
  EXPECT_EQ(graph.vertices, rows);
  // Each column lies with its equality, so only the inequality's entries can be cut.
  EXPECT_EQ(gather_to_root(world(), graph.edge_weights),
            std::vector<Index>(world().is_root() ? 2 * (rows - 1) : 0, 2));
  const std::int64_t work = std::reduce(graph.weights.begin(), graph.weights.end());
  EXPECT_EQ(world().reduced(work, Reduce::sum), work_of(problem.nonzeros(), 3 * rows - 2));
}

TEST(Dealing, SpreadsOneRanksVerticesEvenlyAndTakesThemBack) {
  constexpr Index count = 10007;
  std::vector<Index> vertices(world().is_root() ? count : 0);
  std::iota(vertices.begin(), vertices.end(), 0);
  const Dealing dealing(world(), Split(world(), vertices.size()));
  const std::vector<Index> dealt = dealing.deal(vertices);
  EXPECT_EQ(std::ssize(dealt), dealing.split().count());
  for (Index k = 0; k < std::ssize(dealt); ++k)
    EXPECT_EQ(dealing.number_of(dealt[k]), dealing.split().first() + k);
  for (const Index end : {count / 2, count}) {
    const auto mine = std::ranges::count_if(dealt, [&](Index vertex) { return vertex < end; });
    EXPECT_LT(imbalance(mine), 1.05);
  }
  EXPECT_EQ(dealing.take_back({dealt.begin(), dealt.end()}),
            std::vector<int>(vertices.begin(), vertices.end()));
}

// The owners are made up, so there can be more of them than ranks.
TEST(Connectivity, CountsTheOwnersOfASplitItemsNeighbours) {
  const PetscSession session(MPI_COMM_WORLD);
  const Lp lp = generated("pagerank", 20000);
  constexpr int parts = 200;
  const auto owner_of = [](std::int64_t item, int side) {
    return Owner{static_cast<int>(item / (7 + side) % parts), item % 3 != 1 || item > 2000};
  };
  std::array<std::vector<std::set<int>>, 2> expected;
  expected[0].resize(lp.local_columns());
  expected[1].resize(lp.local_rows());
  for (Index row = 0; row < lp.local_rows(); ++row) {
    for (std::int64_t at = lp.matrix.start[row]; at < lp.matrix.start[row + 1]; ++at) {
      expected[0][lp.matrix.index[at]].insert(owner_of(row, 1).rank);
      expected[1][row].insert(owner_of(lp.matrix.index[at], 0).rank);
    }
  }

  const Problem problem(world(), slice_of(world(), lp));
  EXPECT_TRUE(world().size() < 3 || problem.k().has_dense_rows());
  const Extraction whole = extract(problem, nullptr);
  const std::array firsts{problem.columns().first(), problem.rows().first()};
  Assignment assignment{parts, {}};
  for (const int side : {0, 1}) {
    for (const Index item : whole.sides[side].items)
      assignment.owners[side].push_back(owner_of(firsts[side] + item, side));
  }
  const auto found = connectivity(problem, whole, assignment);
  for (const int side : {0, 1}) {
    for (std::size_t item = 0; item < found[side].size(); ++item) {
      const std::set<int>& ranks = expected[side][firsts[side] + item];
      const Owner& owner = assignment.owners[side][item];
      EXPECT_EQ(found[side][item].ranks, owner.is_split ? std::ssize(ranks) : 0);
      EXPECT_EQ(found[side][item].crosses, ranks.size() > ranks.count(owner.rank));
    }
  }
}

TEST(Partition, SplitsADenseRowWhateverTheTraffic) {
  Lp lp;
  for (Index j = 0; j < 3000; ++j) {
    lp.cost.push_back(1 + j % 7);
    lp.lower.push_back(0);
    lp.upper.push_back(1);
    lp.matrix.add(j, 1);
  }
  lp.matrix.end_row();
  lp.row_lower = lp.row_upper = {100};
  const Rig rig(lp, options_of({{"partition", "order"}}));
  EXPECT_LT(imbalance(rig.maps.load().nonzeros), 1.01);
  EXPECT_EQ(values_sent_by_all(rig), 2 * (world().size() - 1));
  EXPECT_NEAR(solve_whole(world(), lp, options_of({{"presolve", "off"}})).last.quality.objective,
              100, 0.1);
}

}  // namespace
}  // namespace aapdlp::test
