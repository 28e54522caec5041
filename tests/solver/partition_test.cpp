#include <petscsys.h>

#include "kernels/assignment.h"
#include "model/generators/generate.h"
#include "partition/subdomains.h"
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
  const auto subdomain_of = graph_subdomains(Problem(world(), slice_of(world(), lp)), 6, 50);
  check_petsc(PetscOptionsClearValue(nullptr, "-mat_partitioning_type"));
  ASSERT_TRUE(subdomain_of);
  EXPECT_TRUE(std::ranges::is_sorted(world().allgather(subdomain_of->front())));
  EXPECT_EQ(world().reduced(std::int64_t{std::ranges::max(*subdomain_of)}, Reduce::max), 5);
  EXPECT_TRUE(world().any(subdomain_of !=
                          graph_subdomains(Problem(world(), slice_of(world(), lp)), 6, 50)));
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
