#include "solver/phase.h"

#include "solver/rig.h"

namespace aapdlp::test {
namespace {

/// The objective at the end of a phase, which must be optimal.
double optimum_of(UserModel& model, const Settings& settings, Monitor& monitor) {
  Point start(model.problem().layout());
  project(model.problem().vectors(), start);
  const Tuning tuning;
  const KernelSettings kernels;
  Candidates candidates;
  Phase phase(model, {settings, tuning, kernels, monitor, candidates},
              PhaseStart{std::move(start), 1});
  const Outcome outcome = phase.run({[](const Kkt&, const WorstErrors&) {}, [] {}}, 100000);
  EXPECT_EQ(outcome.status, Status::optimal);
  return outcome.answer ? outcome.answer->assessment.kkt.objective : std::nan("");
}

TEST(Phase, RunsOnChangedCostsOrBoundsAndLeavesTheModelAsItWas) {
  const PetscSession session(MPI_COMM_WORLD);
  // The vertices are (0, 0), (3, 0), (2, 3) and (0, 4).
  const Lp lp =
      slice_of(world(), dense_lp({{-2}, {-3}}, {{-infinity, {1, 2}, 8}, {-infinity, {3, 1}, 9}}));
  const Settings settings = settings_of(options_of({{"tol", "1e-9"}}));
  const Callbacks callbacks;
  Monitor monitor(world(), callbacks);
  monitor.set_time_limit(infinity);
  for (const bool presolve : {false, true}) {
    const auto model = presolve
                           ? std::make_unique<UserModel>(Presolver::gathered(world(), lp), monitor)
                           : std::make_unique<UserModel>(Problem(world(), lp));
    const auto equal_costs = [](LpVectors& vectors) { std::ranges::fill(vectors.cost, -1); };
    const auto doubled_bounds = [](LpVectors& vectors) {
      for (double& bound : vectors.upper) bound *= 2;
    };
    EXPECT_NEAR(optimum_of(*model->changed(equal_costs, monitor), settings, monitor), -5, 1e-6);
    EXPECT_NEAR(optimum_of(*model->changed(doubled_bounds, monitor), settings, monitor), -26, 1e-6);
    EXPECT_NEAR(optimum_of(*model, settings, monitor), -13, 1e-6);
  }
}

TEST(Phase, EndsAtAStandstillThatMissesTheTolerance) {
  // No double x has 49 x == 1, and rounding soon stops the iterate.
  const Lp lp = dense_lp({{1}}, {{1, {49}, 1}});
  for (const char* method : {"halpern", "pdhg"}) {
    const Result result = solve_whole(world(), lp,
                                      options_of({{"method", method},
                                                  {"tol", "1e-300"},
                                                  {"presolve", "off"},
                                                  {"primal-weight-update", "off"},
                                                  {"primal-weight", "0.1"}}));
    EXPECT_EQ(to_string(result.status), "numerical_error") << method;
    // The Halpern methods have remedies, and may see that the error has reached a floor first.
    EXPECT_TRUE(result.reason.starts_with("the iterate no longer moves") ||
                (method == std::string("halpern") &&
                 result.reason.starts_with("the error no longer falls")))
        << result.reason;
    EXPECT_NEAR(result.x.at(0), 1.0 / 49, 1e-15);
  }
}

TEST(TerminationCheck, TestsABestPointThatTheTightenedPrescreenLetGoBy) {
  const PetscSession session(MPI_COMM_WORLD);
  const UserModel model(Problem(world(), slice_of(world(), dense_lp({{1}}, {{1, {1}, infinity}}))));
  const Settings settings = settings_of(options_of({{"tol", "1e-6"}}));
  IterationState state{.fixed_point_residual = 1};
  const Tuning tuning;
  Candidates candidates;
  candidates.of_phase.promising = {Point(model.problem().layout())};
  TerminationCheck termination(model, settings, tuning, state, candidates);
  const auto check_at = [&](std::int64_t iteration, double value, double error) {
    state.iterations = iteration;
    return termination.after_check(
        {Kkt{.error = error}, true, [=](Point& point) { point.fill(value); }});
  };
  EXPECT_FALSE(check_at(100, 0.5, 1e-7));
  EXPECT_FALSE(check_at(110, 1, 1e-10));
  const std::optional<Outcome> outcome = check_at(150, 0.5, 1e-7);
  ASSERT_TRUE(outcome);
  EXPECT_EQ(outcome->status, Status::optimal);
  EXPECT_EQ(outcome->answer->assessment.kkt.objective, 1);
}

}  // namespace
}  // namespace aapdlp::test
