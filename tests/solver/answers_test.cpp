#include <cmath>

#include "solver/rig.h"

namespace aapdlp::test {
namespace {

const std::vector<std::string> on_and_off{"on", "off"};

/// For the default method and the paper's, with and without presolve: right to 1% at the default
/// tolerance, and to 1e-6 at 1e-8.
void expect_optimum(const Lp& lp, double objective) {
  for (const char* method : {"aa-halpern", "aa"}) {
    for (const std::string& presolve : on_and_off) {
      for (const auto& [tol, accuracy] : {std::pair("1e-4", 1e-2), std::pair("1e-8", 1e-6)}) {
        SCOPED_TRACE(testing::Message() << method << ", presolve " << presolve << ", tol " << tol);
        const Result result = solve_whole(
            world(), lp, options_of({{"method", method}, {"presolve", presolve}, {"tol", tol}}));
        ASSERT_EQ(to_string(result.status), "optimal");
        EXPECT_LE(kkt_error(lp, result), 1.001 * std::stod(tol));
        EXPECT_NEAR(result.last.quality.objective, objective, accuracy * (1 + std::abs(objective)));
      }
    }
  }
}

void expect_certificate(const Lp& lp, Status status) {
  for (const std::string& method : all_methods) {
    for (const std::string& presolve : on_and_off) {
      SCOPED_TRACE(testing::Message() << method << ", presolve " << presolve);
      const Result result =
          solve_whole(world(), lp, options_of({{"method", method}, {"presolve", presolve}}));
      ASSERT_EQ(to_string(result.status), to_string(status));
      EXPECT_LE(ray_error(lp, result), 1e-6);
      EXPECT_TRUE(std::isnan(result.last.quality.objective));
    }
  }
}

TEST(Answers, EveryMethodFindsPlantedOptima) {
  for (unsigned seed = 0; seed < 4; ++seed) {
    Planted planted = planted_lp(seed, 30, 40, 3);
    if (seed % 2 == 1) {
      planted.lp.maximise = true;
      for (double& cost : planted.lp.cost) cost = -cost;
      planted.lp.constant = 5;
      planted.objective = 5 - planted.objective;
    }
    for (const std::string& method : all_methods) {
      SCOPED_TRACE(testing::Message() << method << ", seed " << seed);
      const Result result = solve_whole(
          world(), planted.lp,
          options_of({{"method", method}, {"tol", "1e-7"}, {"presolve", seed < 2 ? "on" : "off"}}));
      ASSERT_EQ(to_string(result.status), "optimal");
      EXPECT_LE(kkt_error(planted.lp, result), 1.001e-7);
      EXPECT_NEAR(result.last.quality.objective, planted.objective, 1e-3);
    }
  }
}

TEST(Answers, RestartWorksAtFixedLengthsAndWithoutWeightUpdates) {
  const Lp lp = planted_lp(4, 30, 40, 3).lp;
  for (const char* length : {"0", "150"}) {
    for (const std::string& update : on_and_off) {
      const Result result = solve_whole(world(), lp,
                                        options_of({{"method", "restart"},
                                                    {"restart-length", length},
                                                    {"primal-weight-update", update},
                                                    {"tol", "1e-7"},
                                                    {"presolve", "off"}}));
      EXPECT_LE(kkt_error(lp, result), 1.001e-7);
      EXPECT_EQ(result.last.primal_weight == 1, update == "off");
      EXPECT_GT(result.last.restarts, 1);
      if (length != std::string("0")) {
        EXPECT_EQ(result.last.restarts, result.last.iterations / 150);
      }
    }
  }
}

TEST(Answers, TheWorkingSetShrinksAndTheWholeModelIsStillSolved) {
  const Planted planted = planted_lp(5, 300, 500, 4, 2);
  for (const char* kernels : {"tuned", "matmult"}) {
    const Result result = solve_whole(world(), planted.lp,
                                      options_of({{"tol", "1e-8"},
                                                  {"presolve", "off"},
                                                  {"kernels", kernels},
                                                  {"preconditioner", "diagonal"}}));
    EXPECT_LE(kkt_error(planted.lp, result), 1.001e-8);
    if (kernels == std::string("tuned")) {
      EXPECT_LT(result.last.working_fraction, 0.6);
    }
  }
}

/// The geometric mean over a dozen models, as one model's count changes with any rounding.
double typical_iterations(const std::string& method, const std::string& rescale) {
  constexpr int models = 12;
  double log_sum = 0;
  for (int seed = 0; seed < models; ++seed) {
    const Lp lp = planted_lp(seed, 40, 40, 2, 4).lp;
    const Result result = solve_whole(world(), lp,
                                      options_of({{"method", method},
                                                  {"rescale", rescale},
                                                  {"tol", "1e-9"},
                                                  {"presolve", "off"},
                                                  {"working-set", "off"}}));
    EXPECT_LE(kkt_error(lp, result), 1.001e-9)
        << method << ", rescale " << rescale << ", seed " << seed << ": "
        << to_string(result.status) << " after " << result.last.iterations;
    log_sum += std::log(result.last.iterations);
  }
  return std::exp(log_sum / models);
}

TEST(Answers, AndersonStepsAndRescalingEachSaveIterations) {
  const double plain = typical_iterations("halpern", "off");
  EXPECT_LT(typical_iterations("aa-halpern", "off"), 0.9 * plain);
  EXPECT_LT(typical_iterations("halpern", "on"), 0.9 * plain);
}

TEST(Answers, APrimalWeightThatLosesOneSideInRoundingComesBack) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Lp lp = planted_lp(seed, 20, 30, 3).lp;
    const Model model = model_of(world(), lp);
    const Result exact = solve(model, options_of({{"tol", "1e-14"}, {"presolve", "off"}}));
    const WarmStart start{exact.x, {}};
    const Options options = options_of(
        {{"tol", "1e-9"}, {"presolve", "off"}, {"primal-weight", "1e13"}, {"rescale", "off"}});
    EXPECT_EQ(to_string(solve(model, options, {}, &start).status), "optimal") << seed;
  }
}

TEST(Answers, DegenerateShapes) {
  expect_optimum(dense_lp({{-4, -infinity, 2.5}}, {}), -10);
  expect_optimum(dense_lp({{2}, {0}}, {{7, {1, 0}, infinity}, {-infinity, {0, 0}, 1}}), 14);
  expect_optimum(dense_lp({{0}, {0}}, {{6, {2, 3}, 6}}), 0);
  expect_optimum(dense_lp({}, {{-1, {}, 1}}), 0);
  expect_optimum(dense_lp({}, {}), 0);
}

TEST(Answers, OneHugeNumberHidesNothing) {
  expect_optimum(dense_lp({{2}, {5}}, {{7, {1, 1}, 1e12}}), 14);
  expect_optimum(dense_lp({{2}, {5}}, {{7, {1, 1}, infinity}, {-infinity, {1, 0}, 1e12}}), 14);
  // A huge penalty on a slack that is not needed.
  expect_optimum(
      dense_lp({{-2}, {-3}, {1e12}}, {{-infinity, {1, 2, -1}, 8}, {-infinity, {3, 1, 0}, 9}}), -13);
  Lp with_constant = dense_lp({{2}, {5}}, {{7, {1, 1}, infinity}, {-infinity, {1, -1}, 3}});
  with_constant.constant = 1e12;
  const Result result = solve_whole(world(), with_constant, options_of({{"presolve", "off"}}));
  EXPECT_NEAR(2 * result.x.at(0) + 5 * result.x.at(1), 20, 0.2);
}

TEST(Answers, AHugeRowThatBindsGivesNoFalseOptimum) {
  const Lp lp =
      dense_lp({{2}, {5}, {0}, {0}}, {{7, {1, 1, 0, 0}, infinity}, {1e12, {0, 0, 1, 1}, 1e12}});
  for (const std::string& method : all_methods) {
    const Result result = solve_whole(
        world(), lp,
        options_of({{"method", method}, {"presolve", "off"}, {"iteration-limit", "20000"}}));
    // One primal weight cannot serve both scales, so the paper's methods may well not finish.
    if (method == "aa-halpern" || result.status == Status::optimal) {
      EXPECT_EQ(to_string(result.status), "optimal") << method;
      EXPECT_NEAR(result.last.quality.objective, 14, 0.14) << method;
    }
  }
}

TEST(Answers, HugeFiniteBoundsDoNotStall) {
  Planted planted = planted_lp(6, 12, 15, 3);
  for (std::vector<double>* bounds :
       {&planted.lp.lower, &planted.lp.upper, &planted.lp.row_lower, &planted.lp.row_upper}) {
    for (double& bound : *bounds) bound = std::clamp(bound, -1e15, 1e15);
  }
  expect_optimum(planted.lp, planted.objective);
}

TEST(Answers, ALargeSolutionIsNoSignOfInfeasibility) {
  expect_optimum(dense_lp({{1}, {2}}, {{1e10, {1, 1}, infinity}, {0, {1, -1}, 0}}), 1.5e10);
  expect_optimum(dense_lp({{-1}, {0, 0, 1}}, {{-infinity, {1e-9, -1}, 1}}), -2e9);
}

TEST(Answers, RoundingIsNoContradiction) {
  // 0.1 + 0.2 exceeds 0.3 in binary.
  expect_optimum(dense_lp({{1, 0.1, 1}, {1, 0.2, 1}}, {{-infinity, {1, 1}, 0.3}}), 0.3);
}

TEST(Answers, InfeasibleModelsGetADualRay) {
  expect_certificate(dense_lp({{1}, {1}}, {{7, {1, 1}, infinity}, {-infinity, {1, 1}, 4}}),
                     Status::primal_infeasible);
  expect_certificate(dense_lp({{1}}, {{1, {0}, 2}}), Status::primal_infeasible);
  // Three rows that contradict each other only together, among free columns.
  const Column free{0, -infinity};
  expect_certificate(dense_lp({free, free, free, free}, {{1, {1, -1, 2, 1}, infinity},
                                                         {1, {2, 1, -1, 1}, infinity},
                                                         {-infinity, {3, 0, 1, 2}, 1}}),
                     Status::primal_infeasible);
}

TEST(Answers, UnboundedModelsGetAPrimalRay) {
  expect_certificate(dense_lp({{3, -infinity}}, {}), Status::dual_infeasible);
  Lp lp = dense_lp({{1}, {1}, {-1}}, {{-1, {1, -2, 1}, 1}, {-2, {2, -1, -1}, 2}});
  lp.maximise = true;
  expect_certificate(lp, Status::dual_infeasible);
}

TEST(Answers, CrossedBoundsAreNamed) {
  const Result result = solve_whole(world(), dense_lp({{1}, {1, 3, 2}}, {}), options_of({}));
  EXPECT_EQ(result.status, Status::primal_infeasible);
  EXPECT_EQ(result.reason, "the bounds of column C1 cross: lower 3, upper 2");
}

TEST(Answers, ComponentwiseHoldsEveryRow) {
  const Lp lp = planted_lp(7, 200, 300, 4, 3).lp;
  const auto worst_row = [&](const char* componentwise) {
    const Result result = solve_whole(
        world(), lp, options_of({{"termination", "norms"}, {"componentwise", componentwise}}));
    double worst = 0;
    for (Index i = 0; i < lp.local_rows(); ++i) {
      double activity = 0;
      for (auto k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
        activity += lp.matrix.value[k] * result.x[lp.matrix.index[k]];
      }
      const double nearest = std::clamp(activity, lp.row_lower[i], lp.row_upper[i]);
      worst = std::max(worst, std::abs(activity - nearest) / (1 + std::abs(nearest)));
    }
    return worst;
  };
  EXPECT_GT(worst_row("off"), 1e-4);
  EXPECT_LE(worst_row("on"), 1e-4);
}

TEST(Answers, DivergenceFallsBackToASoundPoint) {
  const Lp lp = planted_lp(8, 30, 40, 3).lp;
  for (const std::string& method : all_methods) {
    SCOPED_TRACE(method);
    for (const char* step : {"5", "1e200"}) {
      int warnings = 0;
      Callbacks callbacks;
      callbacks.message = [&](Severity severity, std::string_view) {
        warnings += severity == Severity::warning;
      };
      const Result result = solve_whole(world(), lp,
                                        options_of({{"method", method},
                                                    {"presolve", "off"},
                                                    {"step-size", step},
                                                    {"iteration-limit", "5000"}}),
                                        callbacks);
      EXPECT_GT(warnings, 0);
      EXPECT_TRUE(std::isfinite(kkt_error(lp, result)));
      if (method.ends_with("halpern")) {
        EXPECT_EQ(to_string(result.status),
                  step == std::string("5") ? "optimal" : "numerical_error");
      }
    }
  }
}

TEST(Answers, ASingularGramMatrixDoesNoHarm) {
  // Ten columns in two dimensions, and no regularisation.
  const Lp lp = dense_lp({{1}}, {{3, {1}, 3}});
  for (const char* method : {"aa", "faa", "aa-halpern"}) {
    const Result result = solve_whole(world(), lp,
                                      options_of({{"method", method},
                                                  {"anderson-eta", "0"},
                                                  {"anderson-memory", "10"},
                                                  {"presolve", "off"},
                                                  {"step-size", "0.01"},
                                                  {"check-every", "2"},
                                                  {"tol", "1e-12"}}));
    EXPECT_LE(kkt_error(lp, result), 1.001e-12) << method;
  }
}

TEST(Answers, TheFixedPointResidualCanEndASolve) {
  const Lp lp = planted_lp(9, 30, 40, 3).lp;
  const auto with = [&](const char* tol) {
    return solve_whole(world(), lp,
                       options_of({{"method", "aa"}, {"tol", tol}, {"fixed-point-tol", "1e-3"}}));
  };
  const Result result = with("1e-12");
  EXPECT_EQ(result.status, Status::iteration_limit);  // never `optimal` without the KKT test
  EXPECT_LT(result.last.fixed_point_residual, 1e-3);
  EXPECT_GT(result.last.fixed_point_residual, 1e-6);
}

TEST(Limits, ThoseOfRankZeroHoldForAll) {
  const Options options = options_of({{"tol", "1e-12"},
                                      {"iteration-limit", "100"},
                                      {"time-limit", world().is_root() ? "inf" : "0"}});
  const Result result = solve_whole(world(), planted_lp(9, 30, 40, 3).lp, options);
  EXPECT_EQ(result.status, Status::iteration_limit);
  EXPECT_EQ(result.last.iterations, 100);
}

TEST(WarmStarts, ASolutionEndsAtOnceAndANearOneSooner) {
  const Lp lp = planted_lp(10, 100, 150, 4, 2).lp;
  for (const std::string& presolve : on_and_off) {
    const Model model = model_of(world(), lp);
    const auto options = [&](const char* tol) {
      return options_of({{"tol", tol}, {"presolve", presolve}});
    };
    const Result near = solve(model, options("1e-8"));
    const WarmStart start{near.x, near.y};
    const Result again = solve(model, options("1e-8"), {}, &start);
    EXPECT_EQ(again.status, Status::optimal);
    EXPECT_EQ(again.last.iterations, 0);
    EXPECT_EQ(again.x, near.x);
    EXPECT_LT(solve(model, options("1e-10"), {}, &start).last.iterations,
              solve(model, options("1e-10")).last.iterations);
    const WarmStart primal_only{near.x, {}};
    EXPECT_EQ(solve(model, options("1e-8"), {}, &primal_only).status, Status::optimal);
  }
}

}  // namespace
}  // namespace aapdlp::test
