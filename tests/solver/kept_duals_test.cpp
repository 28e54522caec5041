// Duals that pass their half of the test early, and are paired with a later x.

#include "io/hdf5/checkpoint_file.h"
#include "solver/chains.h"
#include "solver/termination/termination.h"

namespace aapdlp::test {
namespace {

/// Minimise x + 1e6 u subject to x >= 1, with u in a row of its own. The optimum is x = y = 1.
class Checks {
 public:
  explicit Checks(const char* termination, const char* tol = "1e-6")
      : settings_(settings_of(options_of({{"tol", tol}, {"termination", termination}}))),
        model_(Problem(world(), slice_of(world(), lp()))),
        termination_(model_, settings_, tuning_, state_, candidates_) {
    candidates_.of_phase.promising = {Point(model_.problem().layout())};
  }

  std::optional<Outcome> at(double x, double y) {
    const Problem& problem = model_.problem();
    Point point(problem.layout());
    if (problem.columns().is_local(0)) point.x()[0] = x;
    if (problem.rows().is_local(0)) point.y()[0] = y;
    Point products(problem.layout());
    problem.multiply(point, products);
    last_ = evaluate_kkt(problem.vectors(), termination_.norms(), point, products);
    state_.iterations += 20;
    return termination_.after_check({last_, true, [&](Point& to) { to.assign(point); }, true});
  }

  [[nodiscard]] bool duals_suffice() const {
    const std::optional<DualBound> kept = termination_.goal().kept_duals;
    return kept && aapdlp::duals_suffice(last_, *kept, termination_.norms(), settings_.tol);
  }

  /// Goes on from a checkpoint of `earlier`.
  void resume(Checks& earlier) {
    const Scratch scratch;
    write_checkpoint(world(), scratch / "c.h5",
                     [&](Archive& archive) { earlier.termination_.serialise(archive); });
    std::vector<std::string> warnings;
    termination_.serialise(*open_checkpoint(world(), scratch / "c.h5", warnings));
  }

 private:
  static Lp lp() { return dense_lp({{1}, {1e6}}, {{1, {1, 0}, infinity}, {0, {0, 1}, infinity}}); }

  PetscSession session_{MPI_COMM_WORLD};
  Settings settings_;
  Tuning tuning_;
  Candidates candidates_;
  UserModel model_;
  IterationState state_{.fixed_point_residual = 1};
  TerminationCheck termination_;
  Kkt last_;
};

TEST(KeptDuals, CompleteAnXWhoseOwnDualsAreWrong) {
  for (const char* termination : {"strict", "norms"}) {
    Checks checks(termination);
    EXPECT_FALSE(checks.at(0.5, 1));
    EXPECT_TRUE(checks.duals_suffice());
    EXPECT_FALSE(checks.at(2, 1)) << "feasible, but not optimal";
    const std::optional<Outcome> outcome = checks.at(1, 30);
    ASSERT_TRUE(outcome) << termination;
    EXPECT_EQ(outcome->status, Status::optimal);
    EXPECT_EQ(outcome->answer->assessment.error, 0);
    EXPECT_EQ(joined(world(), outcome->answer->point.y()), std::vector({1.0, 0.0}));
  }
}

TEST(KeptDuals, MustPassTheFullTestAndNotOnlyTheNorms) {
  // Beside the large cost, this dual residual is small by norms. At this x it leaves no gap.
  Checks checks("strict");
  EXPECT_FALSE(checks.at(0, 1.01));
  EXPECT_FALSE(checks.duals_suffice());
  EXPECT_FALSE(checks.at(1, 30));
  EXPECT_FALSE(checks.at(0, 1));
  EXPECT_TRUE(checks.duals_suffice());
}

TEST(KeptDuals, SurviveACheckpointUnlessItsToleranceIsTightened) {
  Checks first("strict");
  EXPECT_FALSE(first.at(0.5, 1 + 1e-7));
  Checks same("strict");
  same.resume(first);
  EXPECT_TRUE(same.at(1, 30));

  Checks tighter("strict", "1e-9");
  tighter.resume(first);
  EXPECT_FALSE(tighter.at(1, 30));
  Checks looser_again("strict");
  looser_again.resume(tighter);
  EXPECT_FALSE(looser_again.at(1, 30));
}

TEST(KeptDuals, AreFoundInASolveThatResumesToTheSameBits) {
  Options options = options_of({{"preconditioner", "block"}, {"tol", "1e-8"}});
  const Lp lp = storage_chain(400);
  const std::int64_t end = solve_whole(world(), lp, options).last.iterations;
  expect_same_bits_when_resumed(lp, options, end - 1);

  const Scratch scratch;
  options.set("checkpoint", scratch / "c.h5").set("iteration-limit", std::to_string(end - 1));
  solve_whole(world(), lp, options);
  std::vector<std::string> warnings;
  EXPECT_TRUE(open_checkpoint(world(), scratch / "c.h5", warnings)->has("state/kept_duals/y"));
}

TEST(Kkt, ScalesTheColumnsGapAsTheWholeGapWhenAConstantCancelsTheObjective) {
  Lp lp = dense_lp({{1}}, {{100, {1}, infinity}});
  lp.constant = -100;
  const Rig rig(lp, options_of({}));
  const Point point = rig.point_of({100, 0.99});
  Point products(rig.problem.layout());
  rig.problem.multiply(point, products);
  const Kkt kkt = evaluate_kkt(rig.problem.vectors(), rig.norms, point, products);
  EXPECT_DOUBLE_EQ(kkt.gap_error, 0.5);
  EXPECT_DOUBLE_EQ(kkt.gap_of_columns, 0.5);
}

}  // namespace
}  // namespace aapdlp::test
