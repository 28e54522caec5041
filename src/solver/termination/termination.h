#pragma once

#include <functional>
#include <optional>

#include "solver/core/iteration_state.h"
#include "solver/core/settings.h"
#include "solver/termination/kept_duals.h"
#include "solver/termination/outcome.h"
#include "solver/termination/prescreen.h"
#include "solver/termination/ray_search.h"
#include "solver/termination/stall.h"

// When a phase ends, and with what status. The parts of this folder:
//
//     kkt          the residuals of a point, which every check computes
//     prescreen    whether those are small enough for the full test
//     optimality   the full test, on the user's model
//     kept_duals   a dual feasible y, kept to be paired with a later x
//     ray_search   candidates for a certificate, from the iterates
//     certificate  the test of a ray, on the user's model
//     stall        whether the errors still fall
//
// Limits of time and iterations need no point, and are left to the Phase.

namespace aapdlp {

/// What a method has found at a check.
struct CheckedPoint {
  Kkt kkt;
  bool on_whole_model;                  ///< nothing is frozen
  std::function<void(Point&)> copy_to;  ///< writes the point, in the Problem's layout
};

/// Applies every test that can end a phase, and keeps the best point. Every call but the accessors
/// is collective.
class TerminationCheck {
 public:
  TerminationCheck(const UserModel& model, const Settings& settings, const IterationState& state);

  [[nodiscard]] const Prescreen& prescreen() const { return prescreen_; }
  [[nodiscard]] const KeptDuals& kept_duals() const { return kept_duals_; }

  /// Makes a point of the Problem the most promising one.
  void start_from(Point point) { promising_ = std::move(point); }
  /// The outcome, if no iteration is needed: the Problem is empty, or was solved before a resume.
  [[nodiscard]] std::optional<Outcome> before_iterating();
  /// A stalled outcome leaves the phase free to go on.
  [[nodiscard]] std::optional<Outcome> after_check(const CheckedPoint& checked);

  /// Tests a point of the Problem that is not the latest iterate.
  [[nodiscard]] std::optional<Outcome> offer(Point point);

  /// The point of the check with the least residuals, in the Problem's layout.
  [[nodiscard]] const Point& promising() const { return promising_; }
  /// By the full test, the better of that point and of the best that has had the test before.
  [[nodiscard]] Answer best() const;
  /// Postsolves and tests a point of the Problem.
  [[nodiscard]] Answer answer_at(const Point& point, std::int64_t iteration) const;
  /// What must be within the tolerance at this iteration. A doubt that has outlasted a stall is
  /// never forgiven, as the model may be just infeasible.
  [[nodiscard]] double error_of(const Assessment& assessment, bool after_stall = false) const;

  void serialise(Archive& archive);

 private:
  [[nodiscard]] std::optional<Outcome> test(Point& point, const Kkt& kkt, bool is_last);
  [[nodiscard]] std::optional<Outcome> test_halves(const CheckedPoint& checked);
  [[nodiscard]] Outcome accept(Point& point, double kkt_error, Answer answer);
  [[nodiscard]] bool has_stalled();
  void remember(const Point& point, const Answer& answer);

  const UserModel& model_;
  const Settings& settings_;
  const IterationState& state_;
  OptimalityTest optimality_;
  Prescreen prescreen_;
  KeptDuals kept_duals_;
  RaySearch rays_;
  StallDetector stall_;
  std::int64_t cheap_iterations_;
  Point promising_;
  double promising_error_ = infinity;
  std::int64_t promising_iteration_ = 0;
  bool solved_ = false;  // `promising_` has passed the full test
  // The best point that has failed the full test, in the Problem's layout.
  std::optional<Point> tested_;
  double tested_error_ = infinity;
  std::int64_t tested_iteration_ = 0;
  std::int64_t checks_standing_still_ = 0;
};

}  // namespace aapdlp
