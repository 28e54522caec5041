// What a solve says when it ends, and the phases that it goes through to get there.

#include <gmock/gmock.h>

#include <cmath>

#include "model/generators/generate.h"
#include "presolve/reduced_model.h"
#include "solver/termination/criteria.h"
#include "support/lps.h"
#include "support/scratch.h"
#include "verdicts/families.h"

namespace aapdlp::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::UnorderedElementsAre;

std::vector<std::string> names_in(const std::vector<Finding>& findings) {
  std::vector<std::string> names(findings.size());
  std::ranges::transform(findings, names.begin(), &Finding::name);
  return names;
}

struct Logged {
  Result result;
  std::string log;
};

Logged solve_logged(const Lp& lp, const Options& options) {
  std::string log;
  Callbacks callbacks;
  callbacks.message = [&](Severity, std::string_view text) { (log += text) += '\n'; };
  Result result = solve_whole(world(), lp, options, callbacks);
  return {std::move(result), log};
}

/// x_0 - x_1 may grow for ever. The other two columns must sum to 7, and to at most `most`.
Lp with_improving_ray(double most) {
  return dense_lp(
      {{-1}, {0.5}, {1}, {2}},
      {{-1, {1, -1, 1, 0}, 5}, {7, {0, 0, 1, 1}, infinity}, {-infinity, {1, -1, 2, 1}, most}});
}

/// A line fitted to abscissae near 1e6, on which PDHG makes no headway.
Lp ill_conditioned_fit() {
  std::vector<Row> rows;
  double abscissa = 1e6;
  for (const double value : {3, 11, 4, 9, 16}) {
    rows.push_back({value, {abscissa, 1, 1}, infinity});
    rows.push_back({-infinity, {abscissa++, 1, -1}, value});
  }
  return dense_lp({{0, -infinity}, {0, -infinity}, {1}}, rows);
}

TEST(Strict, HoldsEachRowToItsOwnTermsWhereNormsDoNot) {
  // The loose rows swamp |q|, so the norms hardly see that x_1 + x_2 must cover 9.
  const Lp lp = dense_lp({{-30}, {7}, {5}}, {{-infinity, {4, 0, 0}, 19},
                                             {9, {0, 1, 1}, infinity},
                                             {-infinity, {1, 1, 1}, 3e3},
                                             {-infinity, {5, 0, 2}, 9e5},
                                             {-infinity, {0, 3, 1}, 2e8}});
  const Model model = model_of(world(), lp);
  const Result exact = solve(model, options_of({{"tol", "1e-10"}}));
  WarmStart uncovered{exact.x, exact.y};
  for (double& x : uncovered.x) x = x > 5 ? 0 : x;
  for (double& y : uncovered.y) y = std::min(y, 0.0);
  for (const std::string& method : all_methods) {
    const auto from_there = [&](const char* termination) {
      return solve(
          model,
          options_of(
              {{"method", method}, {"termination", termination}, {"iteration-limit", "3000"}}),
          {}, &uncovered);
    };
    const Result by_norms = from_there("norms");
    EXPECT_NEAR(by_norms.last.quality.objective, -142.5, 1e-3) << method;
    EXPECT_EQ(names_in(by_norms.diagnosis.worst_rows).at(0), "R1");
    // The loose rows also spoil the first primal weight, which the paper's methods mend slowly.
    const Result strict = from_there("strict");
    if (!method.ends_with("halpern") && strict.status == Status::iteration_limit) continue;
    EXPECT_EQ(strict.status, Status::optimal) << method;
    EXPECT_NEAR(strict.last.quality.objective, -97.5, 0.1) << method;
  }
}

TEST(Strict, ALargeModelThatIsStoppedWithinTheToleranceIsOptimal) {
  const Lp lp = generate(Comm(MPI_COMM_SELF), "energy", 30000, 1).lp;
  // With blocks it would end while it still gets the closer look that small models do.
  Options options = options_of({{"tol", "1e-3"}, {"preconditioner", "diagonal"}});
  const Result whole = solve_whole(world(), lp, options);
  ASSERT_EQ(whole.status, Status::optimal);
  const Result stopped =
      solve_whole(world(), lp, options.set("iteration-limit", whole.last.iterations - 1));
  EXPECT_EQ(stopped.status == Status::optimal, stopped.diagnosis.unmet_tests.empty());
}

TEST(Rays, AnImprovingRayIsFollowedByAVerdictOnFeasibility) {
  for (const std::string& method : all_methods) {
    for (const char* presolve : {"on", "off"}) {
      SCOPED_TRACE(method + ", presolve " + presolve);
      const Options options = options_of({{"method", method}, {"presolve", presolve}});
      const Result unbounded = solve_whole(world(), with_improving_ray(20), options);
      ASSERT_EQ(to_string(unbounded.status), "dual_infeasible");
      EXPECT_GT(unbounded.x.at(2) + unbounded.x.at(3), 7 - 1e-2);
      EXPECT_THAT(unbounded.y, IsEmpty());
      EXPECT_THAT(names_in(unbounded.diagnosis.ray_columns), UnorderedElementsAre("C0", "C1"));
      const Result infeasible = solve_whole(world(), with_improving_ray(5.9), options);
      EXPECT_EQ(to_string(infeasible.status), "primal_infeasible");
      EXPECT_LE(ray_error(with_improving_ray(5.9), infeasible), 1e-7);
    }
  }
}

TEST(Rays, ALimitBeforeThatVerdictLeavesItUndecidedAndAResumeSettlesIt) {
  const Lp lp = with_improving_ray(20);
  Options options = options_of({{"presolve", "off"}});
  const Result unbroken = solve_whole(world(), lp, options);
  const Scratch scratch;
  options.set("checkpoint", scratch / "c.h5").set("resume", "on");
  const Result stopped =
      solve_whole(world(), lp, options.set("iteration-limit", unbroken.last.iterations - 1));
  EXPECT_EQ(stopped.status, Status::iteration_limit);
  EXPECT_THAT(stopped.reason, HasSubstr("undecided"));
  EXPECT_EQ(stopped.ray, unbroken.ray);
  const Result resumed = solve_whole(world(), lp, options.set("iteration-limit", "inf"));
  EXPECT_EQ(resumed.status, Status::dual_infeasible);
  EXPECT_EQ(resumed.last.iterations, unbroken.last.iterations);
  EXPECT_EQ(resumed.x, unbroken.x);
}

TEST(Rays, OfTwoConflictsAmongManyRowsOneIsNamed) {
  Lp lp = planted_lp(4, 60, 80, 3).lp;
  for (const Index first : {80, 83}) {
    for (int j = 0; j < 3; ++j) {
      lp.cost.push_back(1);
      lp.lower.push_back(0);
      lp.upper.push_back(j == 2 ? 2 : infinity);
    }
    for (const Index length : {3, 2}) {  // a + b + c >= 9 and a + b <= 4, with c <= 2
      for (Index j = 0; j < length; ++j) lp.matrix.add(first + j, 1);
      lp.matrix.end_row();
      lp.row_lower.push_back(length == 3 ? 9 : -infinity);
      lp.row_upper.push_back(length == 3 ? infinity : 4);
    }
  }
  const Diagnosis found = solve_whole(world(), lp, options_of({{"presolve", "off"}})).diagnosis;
  EXPECT_THAT(names_in(found.ray_rows), testing::AnyOf(UnorderedElementsAre("R60", "R61"),
                                                       UnorderedElementsAre("R62", "R63")));
  ASSERT_THAT(found.ray_columns, Not(IsEmpty()));
  EXPECT_EQ(found.ray_columns[0].bound, 2);
  EXPECT_LT(found.ray_columns[0].value, 0);
}

TEST(Rays, WithinHugeBoundsAreExactIfWholeMultipliersExist) {
  const Column wide{1, -1e15, 1e15};
  const Lp lp =
      dense_lp({wide, wide, wide},
               {{5, {1, 3, -1}, infinity}, {4, {2, -1, -1}, infinity}, {-infinity, {7, 0, -4}, 2}});
  const Result infeasible = solve_whole(world(), lp, options_of({}));
  ASSERT_EQ(to_string(infeasible.status), "primal_infeasible");
  EXPECT_EQ(ray_error(lp, infeasible), 0);
}

TEST(Stalls, EachRemedyIsTriedAndThenTheSolveSaysSo) {
  const auto [result, log] =
      solve_logged(ill_conditioned_fit(),
                   options_of({{"iteration-limit", "150000"}, {"preconditioner", "diagonal"}}));
  EXPECT_EQ(result.status, Status::iteration_limit);
  EXPECT_THAT(log, HasSubstr("fresh primal weight and scaling"));
  EXPECT_THAT(log, HasSubstr("no remedy has helped"));
  EXPECT_THAT(result.diagnosis.advice, HasSubstr("unlikely to help"));
  EXPECT_THAT(result.diagnosis.unmet_tests, Not(IsEmpty()));
}

TEST(Stalls, ALargerModelIsGivenLonger) {
  EXPECT_EQ(first_milestone(10, {}), 4096);
  EXPECT_EQ(first_milestone(1'000'000, {}), 128'000);
  const Milestones level = Milestones{4096}.with(4096, 1);
  EXPECT_FALSE(has_stalled(level, 1));
  EXPECT_TRUE(has_stalled(level.with(8192, 1), 0.6));
  EXPECT_FALSE(has_stalled(level.with(8192, 1), 0.4));
}

/// Two equations that differ by 1e-8, with no whole multipliers to show it.
Lp dependent_but_for_rounding() {
  const double ratio = std::sqrt(2.0) / 3;
  return dense_lp({{1, -infinity}, {2, -infinity}, {3}},
                  {{1, {1, 2, 1}, 1}, {ratio + 1e-8, {ratio, 2 * ratio, ratio}, ratio + 1e-8}});
}

TEST(Stalls, ASolveThatCannotReachItsToleranceEndsAndNamesOneThatPasses) {
  Options options =
      options_of({{"tol", "1e-10"}, {"presolve", "off"}, {"iteration-limit", "100000"}});
  const Result result = solve_whole(world(), dependent_but_for_rounding(), options);
  EXPECT_THAT(to_string(result.status), testing::AnyOf("numerical_error", "primal_infeasible"));
  const std::string words = "would pass at tol ";
  ASSERT_THAT(result.reason, HasSubstr(words));
  const std::string named = result.reason.substr(result.reason.find(words) + words.size());
  EXPECT_LT(std::stod(named), 1e-7);
  EXPECT_EQ(solve_whole(world(), dependent_but_for_rounding(), options.set("tol", named)).status,
            Status::optimal);
}

TEST(Stalls, AResumeInAnyPhaseGivesTheSameBits) {
  Lp lp = ill_conditioned_fit();
  lp.matrix.add(2, 1);  // a row for presolve to remove
  lp.matrix.end_row();
  lp.row_lower.push_back(-infinity);
  lp.row_upper.push_back(1000);
  Options options = options_of({{"iteration-limit", "110000"},
                                {"preconditioner", "diagonal"},
                                {"min-work-per-rank", "1000"}});
  const auto [unbroken, log] = solve_logged(lp, options);
  ASSERT_THAT(log, HasSubstr("as written"));
  ASSERT_THAT(log, HasSubstr("going back"));
  const Scratch scratch;
  options.set("checkpoint", scratch / "c.h5").set("resume", "on");
  Result resumed;
  for (int stop = 11000; stop <= 110000; stop += 11000)
    resumed = solve_whole(world(), lp, options.set("iteration-limit", stop));
  EXPECT_EQ(resumed.x, unbroken.x);
  EXPECT_EQ(resumed.last.restarts, unbroken.last.restarts);
  EXPECT_EQ(resumed.last.primal_weight, unbroken.last.primal_weight);
  EXPECT_EQ(resumed.diagnosis.point_iteration, unbroken.diagnosis.point_iteration);
}

TEST(Stalls, PresolveDoesNotMakeAPenaltyHard) {
  for (unsigned seed = 0; seed < 5; ++seed) {
    const Lp lp = model_of_family(Family::penalties, seed);
    const auto iterations = [&](const char* presolve) {
      return solve_whole(world(), lp, options_of({{"presolve", presolve}})).last.iterations;
    };
    EXPECT_LT(iterations("on"), 3 * iterations("off") + 200) << seed;
  }
}

TEST(Stalls, AChainOfBigMRowsKeepsItsMultipliersModest) {
  // Each link is x_t <= 300 u_t and u_{t+1} <= x_t, with u_0 = 0. Undone to the end, the first
  // row's multiplier would be 300^12, and its rounding would drown the costs.
  constexpr std::size_t links = 12;
  std::vector<Column> columns(2 * links + 1, {-0.7, 0, 1000});
  columns[0].upper = 0;
  std::vector<Row> rows;
  for (std::size_t j = 0; j < 2 * links; ++j) {
    rows.push_back({-infinity, std::vector<double>(columns.size()), 0});
    rows.back().entries[j] = j % 2 == 0 ? -300 : -1;
    rows.back().entries[j + 1] = 1;
  }
  const Lp lp = dense_lp(columns, rows);
  PresolveWithModel presolve(lp, {});
  const Lp& reduced = presolve.reduced();
  const PrimalDual undone = presolve.postsolve(
      {std::vector<double>(reduced.cost.size()), std::vector<double>(reduced.row_lower.size())});
  EXPECT_LT(-std::ranges::min(undone.y), 1e11);
  EXPECT_GT(presolve.count(Reduction::fixed_column), 4);
}

TEST(Limits, AStoppedSolveIsNoWorseThanItsWarmStart) {
  const Model model = model_of(world(), planted_lp(10, 100, 150, 4, 2).lp);
  const Result near = solve(model, options_of({{"tol", "1e-7"}}));
  // A primal weight so far off throws the first iterates away from the start.
  const WarmStart start{near.x, near.y};
  const Result stopped = solve(
      model, options_of({{"tol", "1e-14"}, {"primal-weight", "1e9"}, {"iteration-limit", "25"}}),
      {}, &start);
  EXPECT_EQ(stopped.status, Status::iteration_limit);
  EXPECT_EQ(stopped.x, near.x);
  EXPECT_EQ(stopped.diagnosis.point_iteration, 0);
}

TEST(WarmStarts, CarryTheStepsOfTheEarlierSolveThroughPresolve) {
  const Model model = model_of(world(), planted_lp(10, 100, 150, 4, 2).lp);
  const Result earlier = solve(model, options_of({}));
  ASSERT_EQ(earlier.steps.x.size(), earlier.x.size());
  WarmStart start{earlier.x, earlier.y, earlier.steps};
  const Result again =
      solve(model, options_of({{"tol", "1e-12"}, {"iteration-limit", "1"}}), {}, &start);
  EXPECT_EQ(again.last.primal_weight, earlier.last.primal_weight);
  for (std::size_t i = 0; i < earlier.steps.y.size(); ++i) {
    EXPECT_NEAR(again.steps.y.at(i), std::sqrt(earlier.steps.y[i]), 1e-5);
  }
  start.steps.x.push_back(1);
  EXPECT_THROW(static_cast<void>(solve(model, options_of({}), {}, &start)), Error);
}

}  // namespace
}  // namespace aapdlp::test
