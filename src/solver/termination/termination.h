#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <utility>

#include "solver/core/iteration_state.h"
#include "solver/core/settings.h"
#include "solver/termination/candidates.h"
#include "solver/termination/criteria.h"
#include "solver/termination/goal.h"
#include "solver/termination/outcome.h"
#include "solver/termination/ray_search.h"

// When a phase ends, and with what status. The parts of this folder:
//
//     kkt          the residuals of a point, which every check computes
//     prescreen    whether those are small enough for the full test
//     optimality   the full test, on the user's model
//     criteria     the other decisions, as pure functions
//     candidates   the points that are kept
//     ray_search   candidates for a certificate, from the iterates
//     certificate  the test of a ray, on the user's model
//     goal         what a method is told of all this
//
// Limits of time and iterations need no point, and are left to the Phase.

namespace aapdlp {

/// What a method has found at a check.
struct CheckedPoint {
  Kkt kkt;
  bool on_whole_model;                  ///< nothing is frozen
  std::function<void(Point&)> copy_to;  ///< writes the point, in the Problem's layout
  bool keeps_duals = false;             ///< its x and y may also be tested apart
};

/// The errors of the tests `worst_row` and `worst_column`, or NaN if they were not applied.
struct WorstErrors {
  double row = std::numeric_limits<double>::quiet_NaN();
  double column = std::numeric_limits<double>::quiet_NaN();
};

[[nodiscard]] WorstErrors worst_errors(const Assessment& assessment, const Settings& settings);

/// Applies the tests to each checked point, in order, and puts the best among the candidates. All
/// that it holds itself is when each test is next due. Every call but the accessors is collective.
class TerminationCheck {
 public:
  /// All must outlive this.
  TerminationCheck(const UserModel& model, const Settings& settings, const Tuning& tuning,
                   const IterationState& state, Candidates& candidates);

  [[nodiscard]] const LpNorms& norms() const { return optimality_.norms(); }
  [[nodiscard]] Goal goal() const;
  /// As far as the last `after_check` measured them.
  [[nodiscard]] const WorstErrors& worst_at_check() const { return worst_at_check_; }

  /// For a phase that follows others, which have taken so many iterations.
  void follow(std::int64_t earlier_iterations);

  /// The outcome, if no iteration is needed: the Problem is empty, or was solved before a resume.
  [[nodiscard]] std::optional<Outcome> before_iterating();
  /// A stalled outcome leaves the phase free to go on.
  [[nodiscard]] std::optional<Outcome> after_check(const CheckedPoint& checked);
  /// Tests a point of the Problem that is not the latest iterate.
  [[nodiscard]] std::optional<Outcome> offer(Point point);
  /// Ends the phase at a point of the Problem whose answer has passed.
  [[nodiscard]] Outcome accept(Point& point, double kkt_error, Answer answer);
  /// Keeps the y of a point of the Problem, which has passed its half of the full test, unless the
  /// kept one has a better dual objective.
  void keep_duals(const Point& point, const Assessment& assessment);
  /// A certificate of the user's model, if either of a pair of directions of the Problem gives one.
  [[nodiscard]] std::optional<Ray> test_rays(Point rays) const {
    return rays_.test(std::move(rays), state_.step);
  }

  /// By the full test, the better of the promising point and of the best that was tested before.
  [[nodiscard]] Answer best() const;
  /// Postsolves and tests a point of the Problem.
  [[nodiscard]] Answer answer_at(const Point& point, std::int64_t iteration) const;
  /// `error_to_meet`, at this iteration.
  [[nodiscard]] double error_of(const Assessment& assessment, bool after_stall = false) const;

  /// With the phase's candidates.
  void serialise(Archive& archive);

 private:
  [[nodiscard]] std::optional<Outcome> test(Point& point, const Kkt& kkt, bool is_last);
  [[nodiscard]] std::optional<Outcome> test_halves(const CheckedPoint& checked);
  void offer_duals(const Point& point, const Kkt& kkt, const Assessment& assessment);
  [[nodiscard]] bool stalls_at_milestone();
  void remember(const Point& point, const Answer& answer);
  [[nodiscard]] Answer answer_at(const Candidates::Candidate& candidate) const {
    return answer_at(candidate.point, candidate.iteration);
  }

  const UserModel& model_;
  const Settings& settings_;
  const Tuning::Endings& tuning_;
  const IterationState& state_;
  Candidates& candidates_;
  Candidates::OfPhase& kept_;
  OptimalityTest optimality_;
  std::int64_t cheap_iterations_;

  Prescreen prescreen_, prescreen_of_duals_;
  RaySearch rays_;
  std::int64_t first_milestone_;  // for a phase that is not at a floor
  Milestones milestones_;
  std::int64_t checks_standing_still_ = 0;
  WorstErrors worst_at_check_;
};

}  // namespace aapdlp
