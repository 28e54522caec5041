#include <cmath>

#include "model/distribute.h"
#include "model/generators/generate.h"
#include "parallel/exact_sum.h"
#include "presolve/distributed/distributed_presolve.h"
#include "solver/rig.h"
#include "verdicts/exact.h"
#include "verdicts/families.h"

namespace aapdlp::test {
namespace {

/// The same model with every bound as a scaled row, some of them twice, and with a fixed column
/// that makes some of those rows singletons only in the second round.
Lp with_bounds_as_rows(Lp lp) {
  const Index columns = lp.local_columns();
  lp.cost.push_back(0.1);
  lp.lower.push_back(-infinity);
  lp.upper.push_back(infinity);
  const auto end_row = [&](double lower, double upper) {
    lp.matrix.end_row();
    lp.row_lower.push_back(lower);
    lp.row_upper.push_back(upper);
  };
  for (Index j = 0; j < columns; ++j) {
    const double lower = std::exchange(lp.lower[j], -infinity);
    const double upper = std::exchange(lp.upper[j], infinity);
    const double shift = j % 3 == 0 ? 6 : 0;
    for (int copy = 0; copy <= j % 2; ++copy) {
      lp.matrix.add(j, -4);
      if (shift != 0) lp.matrix.add(columns, 3);
      end_row(shift - 4 * upper, shift - 4 * lower);
    }
  }
  lp.matrix.add(columns, 0.5);
  end_row(1, 1);
  return lp;
}

Options distributed_options(const char* tol) {
  return options_of({{"presolve-gather-limit", "0"}, {"tol", tol}});
}

double exact_sum_of(const std::vector<double>& terms) {
  ExactSum sum;
  for (std::size_t k = world().rank(); k < terms.size(); k += world().size()) sum += terms[k];
  sum.allreduce(world());
  return static_cast<double>(sum);
}

TEST(ExactSum, IsExactWhereAPlainSumIsNot) {
  EXPECT_EQ(exact_sum_of({1e17, 0.75, -1e17, 3, -0.125, 1e-3, -1e-3}), 3.625);
  EXPECT_EQ(exact_sum_of({1.7e308, 1.7e308, -0.1, -1.7e308, -1.7e308}), -0.1);
  EXPECT_EQ(exact_sum_of({1, 5e-324, -1}), 5e-324);
  EXPECT_EQ(exact_sum_of({1, -infinity, 2}), -infinity);
  EXPECT_EQ(exact_sum_of({}), 0);
}

TEST(DistributedPresolve, GivesTheSameModelOnAnyRanksAndUsesEveryRule) {
  const PetscSession session(MPI_COMM_WORLD);
  const Comm alone(MPI_COMM_SELF);
  ReductionCounts counts{};
  for (unsigned seed = 0; seed < 12; ++seed) {
    const Lp lp = seed == 0 ? generate(alone, "energy", 5000, 1).lp
                            : with_bounds_as_rows(planted_lp(seed, 40, 60, 3, 2).lp);
    const Problem spread(world(), slice_of(world(), lp));
    const Problem whole(alone, lp);
    DistributedPresolve of_spread(spread);
    DistributedPresolve of_whole(whole);
    EXPECT_EQ(fingerprint(world(), *of_spread.run({})), fingerprint(alone, *of_whole.run({})))
        << seed;
    EXPECT_EQ(of_spread.counts(), of_whole.counts());
    for (std::size_t kind = 0; kind < counts.size(); ++kind)
      counts[kind] += of_spread.counts()[kind];
  }
  using enum Reduction;
  for (const Reduction kind :
       {fixed_column, empty_column, dual_fixing, empty_row, singleton_row, redundant_row}) {
    EXPECT_GT(counts[static_cast<std::size_t>(kind)], 0) << static_cast<int>(kind);
  }
}

TEST(DistributedPresolve, UndoesPrimalAndDualValues) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    const Planted planted = planted_lp(seed, 30, 40, 3);
    const Lp lp = with_bounds_as_rows(planted.lp);
    std::string log;
    Callbacks callbacks;
    callbacks.message = [&](Severity, std::string_view text) { log += text; };
    const Result result = solve_whole(world(), lp, distributed_options("1e-8"), callbacks);
    EXPECT_TRUE(log.starts_with("Presolved to") && log.find("distributed") != std::string::npos)
        << log;
    EXPECT_LE(kkt_error(lp, result), 1.001e-8) << seed;
    EXPECT_NEAR(result.last.quality.objective, planted.objective + 0.2, 1e-4) << seed;
  }
}

TEST(DistributedPresolve, UndoesRaysAndKeepsEveryVerdict) {
  const PetscSession session(MPI_COMM_WORLD);
  for (unsigned seed = 0; seed < 40; ++seed) {
    const Lp lp = with_bounds_as_rows(model_of_family(Family::ordinary, seed));
    const Status status = solve_exactly(lp).status;
    const Result result = solve_whole(world(), lp, distributed_options("1e-6"));
    ASSERT_EQ(to_string(result.status), to_string(status)) << seed;
    EXPECT_LE(status == Status::optimal ? kkt_error(lp, result) : ray_error(lp, result), 1.001e-6)
        << seed;
  }
}

TEST(DistributedPresolve, LeavesSingletonRowsThatContradictEachOther) {
  const Column free{1, -infinity};
  const Lp lp =
      dense_lp({free, free}, {{3, {1, 0}, infinity}, {0, {0, 1}, 1}, {-infinity, {2, 0}, 4}});
  const Result result = solve_whole(world(), lp, distributed_options("1e-4"));
  ASSERT_EQ(result.status, Status::primal_infeasible);
  EXPECT_LE(ray_error(lp, result), 1e-7);
}

TEST(DistributedPresolve, TheOriginalMultipliesAlikeWithoutItsMatAndWithANewOne) {
  const PetscSession session(MPI_COMM_WORLD);
  Problem original(world(), generate(world(), "energy", 5000, 1).lp);
  Point point(original.layout());
  for (std::size_t i = 0; i < point.size(); ++i) point[i] = std::sin(static_cast<double>(i));
  Point expected(original.layout());
  original.multiply(point, expected);
  const Problem judged(world(), generate(world(), "energy", 5000, 1).lp, ModelUse::judging);
  const Problem again(judged, judged.vectors());
  EXPECT_FALSE(judged.k().has_mat());
  EXPECT_TRUE(again.k().has_mat());
  for (const Problem* problem : {&judged, &again}) {
    Point products(original.layout());
    problem->multiply(point, products);
    for (std::size_t i = 0; i < point.size(); ++i) EXPECT_NEAR(products[i], expected[i], 1e-12);
  }
}

TEST(DistributedPresolve, IsRepeatedByAResumeOnAnyRankCount) {
  const Lp lp = generate(Comm(MPI_COMM_SELF), "energy", 5000, 1).lp;
  const Scratch scratch;
  Options options = distributed_options("1e-6");
  const Result unbroken = solve_whole(world(), lp, options);
  options.set("checkpoint", scratch / "c.h5").set("resume", "on");
  solve_whole(world(), lp, Options(options).set("iteration-limit", 250));
  int warnings = 0;
  Callbacks callbacks;
  callbacks.message = [&](Severity severity, std::string_view) {
    warnings += severity == Severity::warning;
  };
  EXPECT_EQ(solve_whole(world(), lp, options, callbacks).x, unbroken.x);
  if (world().is_root()) {
    EXPECT_EQ(solve_whole(Comm(MPI_COMM_SELF), lp, options, callbacks).last.iterations,
              unbroken.last.iterations);
  }
  EXPECT_EQ(warnings, 0);
}

}  // namespace
}  // namespace aapdlp::test
