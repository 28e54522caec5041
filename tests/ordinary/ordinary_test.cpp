// Ordinary models get a true status, and soon. By default a few small ones of each family are
// solved. AAPDLP_SEEDS=FIRST,COUNT solves that range instead, and prints each result and the
// totals; AAPDLP_FAMILY=NAME keeps it to one family. Ten seeds in a row cover every size. Those
// from 1000 on are held out from tuning.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <sstream>

#include "ordinary/families.h"
#include "parallel/petsc.h"
#include "support/lps.h"
#include "support/scratch.h"

namespace aapdlp::test::ordinary {
namespace {

constexpr std::int64_t allowed_iterations = 10000;

/// By the paper's residuals, which with the duals prove the objective, and by the planted optimum.
void expect_optimum(const Instance& instance, const Result& result, double tolerance) {
  EXPECT_LE(kkt_error(instance.lp, result), 2 * tolerance);
  if (instance.optimum) {
    EXPECT_NEAR(result.last.quality.objective, *instance.optimum,
                100 * tolerance * (1 + std::abs(*instance.optimum)));
  }
}

/// Whether the solve ended by itself. Whatever it claims must be true, and proved.
bool check_ending(const Instance& instance, Truth truth, const Result& result, double tolerance) {
  const bool by_rounding = truth == Truth::infeasible_by_rounding;
  switch (result.status) {
    case Status::optimal:
      EXPECT_TRUE(truth == Truth::optimal || by_rounding) << "falsely optimal";
      expect_optimum(instance, result, tolerance);
      return true;
    case Status::primal_infeasible:
      EXPECT_TRUE(truth == Truth::infeasible || by_rounding) << "falsely infeasible";
      EXPECT_LE(ray_error(instance.lp, result), 1e-6);
      return true;
    case Status::dual_infeasible:
      EXPECT_TRUE(truth == Truth::unbounded) << "falsely unbounded";
      EXPECT_LE(ray_error(instance.lp, result), 1e-6);
      return true;
    case Status::numerical_error:
      return by_rounding;  // giving up is right only if the tolerance may be out of reach
    default:
      return false;
  }
}

struct Outcome {
  Status status;
  std::int64_t iterations;
  bool ended;

  [[nodiscard]] bool prompt() const { return ended && iterations <= allowed_iterations; }
};

Outcome solve_and_check(const Instance& instance, Truth truth, double tolerance) {
  // A solve that cannot reach its tolerance must see that for itself, well short of any limit.
  const std::int64_t limit = (truth == Truth::infeasible_by_rounding ? 20 : 2) * allowed_iterations;
  const Result result = solve_whole(
      world(), instance.lp,
      options_of({{"tol", fmt::to_string(tolerance)}, {"iteration-limit", fmt::to_string(limit)}}));
  const bool ended = check_ending(instance, truth, result, tolerance);
  EXPECT_TRUE(ended || truth != Truth::infeasible_by_rounding) << "ran on to the safety limit";
  return {result.status, result.last.iterations, ended};
}

struct Trial {
  Outcome model;
  std::optional<Outcome> twin = {};
};

Trial trial_of(const Family& family, unsigned seed) {
  SCOPED_TRACE(fmt::format("{} seed {}", family.name, seed));
  Trial trial{solve_and_check(family.model(seed), family.truth, family.tolerance(seed))};
  if (family.has_twins()) {
    SCOPED_TRACE("its twin");
    trial.twin = solve_and_check(family.twin(seed), Truth::optimal, family.tolerance(seed));
  }
  return trial;
}

std::string line_of(const Family& family, unsigned seed, const Trial& trial) {
  std::string line =
      fmt::format("{:<24} size {:>6}  {:<17} {:>6}", fmt::format("{}-{}", family.name, seed),
                  family.size(seed), to_string(trial.model.status), trial.model.iterations);
  if (trial.twin) {
    line +=
        fmt::format("  twin {:<15} {:>6}", to_string(trial.twin->status), trial.twin->iterations);
  }
  return line;
}

const char* chosen_seeds() { return std::getenv("AAPDLP_SEEDS"); }

/// Each family's sizes start with small ones.
std::vector<unsigned> quick_seeds(const Family& family) {
  if (family.name == "gas_store") return {0, 1, 2, 3};  // the last is a year of hours
  // The factors of seed 1009 need more fill on three ranks than on one.
  if (family.name == "congested_grid") return {0, 1, 2, 1009};
  // Few degenerate models are hard. On these the row tests have lagged far behind the norms.
  if (family.name == "tangled_equalities") return {1, 13, 33};
  // And on these the objective's error has, with multipliers of 1e4 times the costs.
  if (family.name == "faint_forcing") return {101, 129, 237};
  return {0, 1, 2};
}

class SmallModels : public testing::TestWithParam<std::size_t> {};

TEST_P(SmallModels, EndSoonWithATrueStatus) {
  if (chosen_seeds() != nullptr) GTEST_SKIP() << "AAPDLP_SEEDS chooses other seeds";
  const PetscSession session(MPI_COMM_WORLD);
  const Family& family = families()[GetParam()];
  for (const unsigned seed : quick_seeds(family)) {
    const Trial trial = trial_of(family, seed);
    EXPECT_TRUE(trial.model.prompt() && (!trial.twin || trial.twin->prompt()))
        << line_of(family, seed, trial);
  }
}

INSTANTIATE_TEST_SUITE_P(Ordinary, SmallModels, testing::Range<std::size_t>(0, families().size()),
                         [](const testing::TestParamInfo<std::size_t>& chosen) {
                           return std::string(families()[chosen.param].name);
                         });

struct Totals {
  int models = 0, prompt = 0, twins = 0;
  double log_ratios = 0;

  void add(const Trial& trial) {
    ++models;
    prompt += trial.model.prompt() ? 1 : 0;
    if (!trial.twin) return;
    ++twins;
    // Presolve may settle a model in no iterations.
    log_ratios += std::log(std::max<double>(1, trial.model.iterations) /
                           std::max<double>(1, trial.twin->iterations));
  }

  void print(std::string_view name) const {
    if (!world().is_root()) return;
    fmt::print("{}: {} of {} ({:.1f}%) end within {} iterations", name, prompt, models,
               100.0 * prompt / models, allowed_iterations);
    if (twins > 0) fmt::print("; {:.2f} times their twins'", std::exp(log_ratios / twins));
    fmt::print("\n");
  }
};

TEST(AllSizes, NearlyAllEndSoonAndNoneFalsely) {
  if (chosen_seeds() == nullptr) GTEST_SKIP() << "set AAPDLP_SEEDS, for example to 1000,20";
  unsigned first = 0;
  unsigned count = 0;
  char comma = 0;
  std::istringstream(chosen_seeds()) >> first >> comma >> count;
  ASSERT_GT(count, 0U) << "AAPDLP_SEEDS is FIRST,COUNT";
  const PetscSession session(MPI_COMM_WORLD);
  const char* const only = std::getenv("AAPDLP_FAMILY");
  Totals all;
  for (const Family& family : families()) {
    if (only != nullptr && family.name != only) continue;
    Totals totals;
    for (unsigned seed = first; seed < first + count; ++seed) {
      const Trial trial = trial_of(family, seed);
      if (world().is_root()) std::cout << line_of(family, seed, trial) << '\n' << std::flush;
      totals.add(trial);
      all.add(trial);
    }
    totals.print(family.name);
  }
  ASSERT_GT(all.models, 0) << "AAPDLP_FAMILY names no family";
  all.print("all");
  EXPECT_GE(all.prompt, 0.99 * all.models);
}

}  // namespace
}  // namespace aapdlp::test::ordinary
