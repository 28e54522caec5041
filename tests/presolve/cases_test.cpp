// Models written out by hand: signs, rounding, huge numbers, stopping and long chains.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "presolve/planted.h"
#include "presolve/reduced_model.h"

namespace aapdlp::test {
namespace {

using Outcome = Presolve::Outcome;
using Entries = std::vector<std::pair<Index, double>>;

void add_column(Lp& lp, double cost, double lower, double upper) {
  lp.cost.push_back(cost);
  lp.lower.push_back(lower);
  lp.upper.push_back(upper);
}

void add_row(Lp& lp, double lower, const Entries& entries, double upper) {
  lp.row_lower.push_back(lower);
  lp.row_upper.push_back(upper);
  for (const auto& [j, value] : entries) lp.matrix.add(j, value);
  lp.matrix.end_row();
}

/// x + y >= side, with x in [0, 0.1] and y in [0, 0.7].
Lp nearly_forcing(double side) {
  Lp lp;
  add_column(lp, 1, 0, 0.1);
  add_column(lp, 2, 0, 0.7);
  add_row(lp, side, {{0, 1}, {1, 1}}, infinity);
  return lp;
}

/// Equal neighbours x[j] = x[j + 1], each of which is also in two dense rows.
Lp chain(Index length) {
  Lp lp;
  Entries ones;
  Entries varied;
  for (Index j = 0; j < length; ++j) {
    add_column(lp, 1, 0, infinity);
    ones.emplace_back(j, 1);
    varied.emplace_back(j, 1 + (j % 7));
  }
  for (Index j = 0; j + 1 < length; ++j) add_row(lp, 0, {{j, 1}, {j + 1, -1}}, 0);
  add_row(lp, 1, ones, infinity);
  add_row(lp, 1, varied, infinity);
  return lp;
}

/// Presolve polls once for each fixed amount of work, so polls measure work without a clock.
int polls_to_remove(const Lp& lp) {
  int polls = 0;
  PresolveWithModel presolve(lp, [&] { return ++polls < 0; });
  EXPECT_EQ(presolve.reduced().local_columns(), 0);
  EXPECT_LT(optimality_error(lp, presolve.postsolve({})), 1e-6);
  return polls;
}

TEST(Presolve, AcceptsAnEmptyModel) {
  const Lp lp;
  PresolveWithModel presolve(lp, {});
  EXPECT_TRUE(presolve.reduced() == lp);
  EXPECT_EQ(presolve.summary(), "no reductions");
}

TEST(Presolve, GivesASingletonRowTheMultiplierOfTheMinimisation) {
  Lp lp;
  lp.maximise = true;
  lp.constant = 1;
  add_column(lp, 3, 0, infinity);
  add_row(lp, -infinity, {{0, 2}}, 8);
  PresolveWithModel presolve(lp, {});
  EXPECT_EQ(presolve.summary(), "1 empty column, 1 singleton row");
  EXPECT_EQ(presolve.reduced().constant, -13);
  EXPECT_EQ(presolve.postsolve({}).x, std::vector{4.0});
  EXPECT_EQ(presolve.postsolve({}).y, std::vector{-1.5});
}

TEST(Presolve, TakesRoundingForNoContradiction) {
  ASSERT_LT(0.1 + 0.7, 0.8);
  const Lp lp = nearly_forcing(0.8);
  const PresolveWithModel presolve(lp, {});
  ASSERT_EQ(presolve.outcome(), Outcome::reduced);
  EXPECT_EQ(presolve.count(Reduction::forcing_row), 1);
  EXPECT_LT(optimality_error(lp, presolve.postsolve({})), 1e-15);
}

TEST(Presolve, LeavesASlightContradictionToTheSolver) {
  const Lp lp = nearly_forcing(0.8 + 3e-10);
  PresolveWithModel presolve(lp, {});
  ASSERT_EQ(presolve.outcome(), Outcome::reduced);
  EXPECT_EQ(presolve.reduced().local_rows(), 1);
}

TEST(Presolve, CertifiesASmallButClearContradiction) {
  const Lp lp = nearly_forcing(0.8 + 1e-7);
  const PresolveWithModel presolve(lp, {});
  ASSERT_EQ(presolve.outcome(), Outcome::primal_infeasible);
  EXPECT_EQ(dual_ray_error(lp, presolve.ray()), 0);
}

TEST(Presolve, TakesACostOfRoundingSizeForNoRay) {
  Lp lp;
  add_column(lp, 1e-16, -infinity, infinity);
  EXPECT_EQ(Presolve(lp, {}).outcome(), Outcome::reduced);
}

TEST(Presolve, PrefersInfeasibleToUnbounded) {
  Lp lp = nearly_forcing(1);
  add_column(lp, -1, 0, infinity);
  EXPECT_EQ(Presolve(lp, {}).outcome(), Outcome::primal_infeasible);
}

TEST(Presolve, KeepsARowOfTinyEntries) {
  Lp lp;
  add_column(lp, 1, 0, 5);
  add_row(lp, 2e-14, {{0, 1e-14}}, infinity);
  EXPECT_DOUBLE_EQ(test::PresolveWithModel(lp, {}).postsolve({}).x.at(0), 2);
}

TEST(Presolve, NeverMixesAHugeBoundWithOtherNumbers) {
  for (const double big : {1e10, 1e15, 1e19}) {
    for (unsigned seed = 0; seed < 400; ++seed) {
      Planted planted = planted_optimum(seed);
      for (double& bound : planted.lp.lower) bound = std::max(bound, -big);
      for (double& bound : planted.lp.upper) bound = std::min(bound, big);
      PresolveWithModel presolve(planted.lp, {});
      ASSERT_EQ(presolve.outcome(), Outcome::reduced) << seed;
      const Lp& reduced = presolve.reduced();
      for (const auto* sides : {&reduced.row_lower, &reduced.row_upper}) {
        for (const double side : *sides) ASSERT_TRUE(std::isinf(side) || std::abs(side) < 1e6);
      }
      // Judged without the huge bounds, at which rounding in a reduced cost would be priced.
      const PrimalDual point = presolve.postsolve(presolve.reduce(planted.point));
      ASSERT_LT(optimality_error(planted_optimum(seed).lp, point), 1e-9) << big << ' ' << seed;
    }
  }
}

TEST(Presolve, RefusesABadlyScaledSubstitution) {
  Lp lp;
  add_column(lp, 1, 0, 1);
  add_column(lp, 1, 0, 1e7);
  add_row(lp, 1, {{0, 1}, {1, 1e-6}}, 1);
  add_row(lp, 2, {{0, 1}, {1, 1}}, infinity);
  EXPECT_EQ(Presolve(lp, {}).count(Reduction::doubleton_equality), 0);
}

TEST(Presolve, StopsWheneverItIsAsked) {
  const Lp lp = chain(30'000);
  const int all_polls = polls_to_remove(lp);
  ASSERT_GE(all_polls, 3);
  for (int last = 1; last <= all_polls; ++last) {
    int polls = 0;
    EXPECT_EQ(Presolve(lp, [&] { return ++polls == last; }).outcome(), Outcome::stopped);
    EXPECT_EQ(polls, last);
  }
}

TEST(Presolve, DoesLinearWorkOnAChainThroughDenseRows) {
  EXPECT_LE(polls_to_remove(chain(200'000)), 5 * polls_to_remove(chain(50'000)));
}

TEST(Presolve, DoesLinearWorkOnADenseColumn) {
  const auto ever_tighter = [](Index rows) {
    Lp lp;
    add_column(lp, 1, 0, infinity);
    for (Index i = 0; i < rows; ++i) add_row(lp, static_cast<double>(i), {{0, 1}}, infinity);
    return lp;
  };
  EXPECT_LE(polls_to_remove(ever_tighter(400'000)), 5 * polls_to_remove(ever_tighter(100'000)));
}

}  // namespace
}  // namespace aapdlp::test
