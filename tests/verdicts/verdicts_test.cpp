// Every verdict against an exact solver. AAPDLP_SEEDS=FIRST,COUNT chooses the seeds of each family.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <sstream>

#include "parallel/petsc.h"
#include "support/lps.h"
#include "support/scratch.h"
#include "verdicts/exact.h"
#include "verdicts/families.h"

namespace aapdlp::test {
namespace {

TEST(ExactSolver, KnowsSmallModels) {
  const std::vector<Row> rows{{-infinity, {1, 2}, 8}, {-infinity, {3, 1}, 9}};
  EXPECT_EQ(solve_exactly(dense_lp({{-2}, {-3}}, rows)).objective, -13);
  EXPECT_EQ(solve_exactly(dense_lp({{2, -infinity}, {3}}, rows)).status, Status::dual_infeasible);
  EXPECT_EQ(solve_exactly(dense_lp({{2, 2.5}, {3, 2}}, rows)).status, Status::primal_infeasible);
  EXPECT_EQ(solve_exactly(dense_lp({{10, 0.1}, {10, 0.2}}, {{0.3, {1, 1}, 0.3}})).objective, 3);
}

struct Tally {
  int solves = 0;
  int unsolved = 0;
  std::array<int, 3> by_status{};
  double log_iterations = 0;
};

void compare_with_exact(Family family, unsigned seed, Tally& tally) {
  const Lp lp = model_of_family(family, seed);
  const ExactAnswer exact = solve_exactly(lp);
  ++tally.by_status.at(static_cast<std::size_t>(exact.status));
  for (const char* presolve : {"on", "off"}) {
    const std::string name = fmt::format(
        "{} seed {} presolve {}", family_names[static_cast<std::size_t>(family)], seed, presolve);
    const Result result =
        solve_whole(world(), lp,
                    options_of({{"presolve", presolve},
                                {"preconditioner", seed % 4 == 3 ? "block" : "auto"},
                                {"iteration-limit", "1e6"}}));
    ++tally.solves;
    tally.log_iterations += std::log(result.last.iterations + 100.0);
    if (result.status > Status::dual_infeasible) {
      ++tally.unsolved;
      fmt::print("unsolved: {}, which is {}\n", name, to_string(exact.status));
      continue;
    }
    EXPECT_EQ(to_string(result.status), to_string(exact.status)) << name;
    if (result.status != exact.status) continue;
    if (result.status == Status::optimal) {
      EXPECT_NEAR(result.last.quality.objective, exact.objective,
                  1e-2 * (1 + std::abs(exact.objective)))
          << name;
    }
  }
}

TEST(Verdicts, AreNeverFalseAndSeldomMissing) {
  const PetscSession session(MPI_COMM_WORLD);
  unsigned first = 0;
  unsigned count = 40;
  char comma = 0;
  if (const char* const chosen = std::getenv("AAPDLP_SEEDS"))
    std::istringstream(chosen) >> first >> comma >> count;
  int solves = 0;
  int unsolved = 0;
  for (std::size_t family = 0; family < family_names.size(); ++family) {
    Tally tally;
    for (unsigned seed = first; seed < first + count; ++seed)
      compare_with_exact(static_cast<Family>(family), seed, tally);
    fmt::print(
        "{:<14} {} optimal, {} infeasible, {} unbounded; {} of {} solves unsolved; typically "
        "{:.0f} iterations\n",
        family_names[family], tally.by_status[0], tally.by_status[1], tally.by_status[2],
        tally.unsolved, tally.solves, std::exp(tally.log_iterations / tally.solves) - 100);
    solves += tally.solves;
    unsolved += tally.unsolved;
  }
  EXPECT_LT(unsolved, 0.01 * solves);
}

}  // namespace
}  // namespace aapdlp::test
