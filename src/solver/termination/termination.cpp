#include "solver/termination/termination.h"

#include <algorithm>
#include <utility>

#include "solver/core/serialise.h"

namespace aapdlp {
namespace {

/// Enough for the primal weight to cross its whole range.
constexpr std::int64_t most_checks_standing_still = 200;
constexpr double grave_doubt = 0.01;
constexpr std::int64_t allowance_for_grave_doubt = 20;

/// The iterations that take about 10 ms on one core.
std::int64_t cheap_iterations(const UserModel& model) {
  constexpr std::int64_t work = 10'000'000;
  constexpr std::int64_t overhead = 200;
  const LinearModel& original = model.original();
  const std::int64_t size = original.comm().extent(original.layout().size()).total;
  return work / (2 * model.problem().nonzeros() + work_of_an_update * size + overhead);
}

}  // namespace

TerminationCheck::TerminationCheck(const UserModel& model, const Settings& settings,
                                   const IterationState& state)
    : model_(model),
      settings_(settings),
      state_(state),
      optimality_(model.original(), settings),
      prescreen_(optimality_.norms(), settings.tol),
      kept_duals_(model.problem().layout(), optimality_.norms(), settings.tol),
      rays_(model, settings.infeasibility_tol),
      stall_(model.problem().rows().total() + model.problem().columns().total()),
      cheap_iterations_(cheap_iterations(model)),
      promising_(model.problem().layout()) {}

std::optional<Outcome> TerminationCheck::before_iterating() {
  const Problem& problem = model_.problem();
  const bool is_empty = problem.columns().total() + problem.rows().total() == 0;
  if (!is_empty && !solved_) return std::nullopt;
  Answer answer = answer_at(promising_, promising_iteration_);
  solved_ = answer.assessment.error <= settings_.tol;  // which may be tighter after a resume
  if (solved_) return Outcome{Status::optimal, "", std::move(answer)};
  if (!is_empty) return std::nullopt;
  return Outcome{.status = Status::numerical_error,
                 .reason = "rounding keeps the exact answer from the tolerance",
                 .stalled = true};
}

std::optional<Outcome> TerminationCheck::after_check(const CheckedPoint& checked) {
  const std::int64_t now = state_.iterations;
  if (checked.kkt.error < promising_error_) {
    checked.copy_to(promising_);
    promising_error_ = checked.kkt.error;
    promising_iteration_ = now;
  }
  const bool still = state_.fixed_point_residual == 0 && checked.on_whole_model;
  checks_standing_still_ = still ? checks_standing_still_ + 1 : 0;
  const bool standstill = checks_standing_still_ > most_checks_standing_still;
  const bool small_residual = state_.fixed_point_residual < settings_.fixed_point_tol;
  const bool to_test = prescreen_.passes(checked.kkt, now) || standstill || small_residual;

  // A tightened prescreen can be too tight to pass, so the best point may never have been tested.
  if (to_test && promising_iteration_ < now && prescreen_.follows_rejection(promising_iteration_)) {
    Point best(model_.problem().layout(), Unset{});
    best.assign(promising_);
    if (std::optional<Outcome> optimal = offer(std::move(best))) return optimal;
  }
  if (to_test || rays_.due(now)) {
    Point point(model_.problem().layout(), Unset{});
    checked.copy_to(point);
    if (std::optional<Outcome> optimal =
            to_test ? test(point, checked.kkt, standstill || small_residual) : std::nullopt)
      return optimal;
    if (std::optional<Ray> ray =
            rays_.due(now) ? rays_.look(point, now, state_.step) : std::nullopt) {
      const Status status = ray->proves;
      return Outcome{status, "", std::nullopt, std::move(ray)};
    }
  }
  if (!to_test && state_.has_blocks()) {
    if (std::optional<Outcome> optimal = test_halves(checked)) return optimal;
  }
  if (small_residual) {
    return Outcome{Status::iteration_limit, "the fixed-point residual is below fixed-point-tol"};
  }
  if (standstill) {
    return Outcome{.status = Status::numerical_error,
                   .reason = "the iterate no longer moves, and misses the tolerance",
                   .stalled = true};
  }
  if (stall_.due(now) && has_stalled())
    return Outcome{.status = Status::iteration_limit, .stalled = true};
  return std::nullopt;
}

/// A small model is given time to remove a doubt, and more for a grave one.
double TerminationCheck::error_of(const Assessment& assessment, bool after_stall) const {
  const std::int64_t allowance =
      cheap_iterations_ * (assessment.doubt > grave_doubt ? allowance_for_grave_doubt : 1);
  return std::max(assessment.error,
                  after_stall || state_.iterations < allowance ? assessment.doubt : 0);
}

/// `is_last` if the phase cannot go on to a better point.
std::optional<Outcome> TerminationCheck::test(Point& point, const Kkt& kkt, bool is_last) {
  Answer answer = answer_at(point, state_.iterations);
  const double error = is_last ? answer.assessment.error : error_of(answer.assessment);
  if (error <= settings_.tol) return accept(point, kkt.error, std::move(answer));
  remember(point, answer);
  prescreen_.reject(state_.iterations);
  if (settings_.termination == "strict") prescreen_.tighten(kkt.error, error);
  return std::nullopt;
}

/// Tests the iterate's x with the kept y, or else tests whether its own y is worth keeping.
std::optional<Outcome> TerminationCheck::test_halves(const CheckedPoint& checked) {
  const std::int64_t now = state_.iterations;
  const Kkt& kkt = checked.kkt;
  const bool pairs =
      kept_duals_.close_gap_of(kkt) && prescreen_.passes({.error = kkt.primal_residual}, now);
  if (!pairs && !kept_duals_.are_sought_at(kkt, now)) return std::nullopt;
  Point point(model_.problem().layout(), Unset{});
  checked.copy_to(point);
  if (pairs) kept_duals_.copy_to(point);
  Answer answer = answer_at(point, now);
  const Assessment& assessment = answer.assessment;
  if (error_of(assessment) <= settings_.tol)
    return accept(point, assessment.kkt.error, std::move(answer));
  if (!pairs) {
    kept_duals_.offer(point, kkt, assessment, now);
    return std::nullopt;
  }
  remember(point, answer);
  if (assessment.error_of_x() <= settings_.tol) {
    kept_duals_.discard();
  } else {
    prescreen_.reject(now);
    prescreen_.tighten(kkt.primal_residual, assessment.error_of_x());
  }
  return std::nullopt;
}

std::optional<Outcome> TerminationCheck::offer(Point point) {
  Answer answer = answer_at(point, state_.iterations);
  const double kkt_error = answer.assessment.kkt.error;
  if (error_of(answer.assessment) <= settings_.tol)
    return accept(point, kkt_error, std::move(answer));
  remember(point, answer);
  return std::nullopt;
}

Outcome TerminationCheck::accept(Point& point, double kkt_error, Answer answer) {
  promising_ = std::move(point);
  promising_error_ = kkt_error;
  promising_iteration_ = state_.iterations;
  solved_ = true;
  return {Status::optimal, "", std::move(answer)};
}

/// Until the residuals pass they measure the progress, and then the full test does.
bool TerminationCheck::has_stalled() {
  remember(promising_, answer_at(promising_, promising_iteration_));
  return stall_.has_stalled(state_.iterations,
                            std::max(promising_error_, settings_.tol) * tested_error_);
}

void TerminationCheck::remember(const Point& point, const Answer& answer) {
  if (!(answer.assessment.error < tested_error_)) return;
  if (!tested_) tested_.emplace(model_.problem().layout(), Unset{});
  tested_->assign(point);
  tested_error_ = answer.assessment.error;
  tested_iteration_ = answer.iteration;
}

Answer TerminationCheck::best() const {
  Answer answer = answer_at(promising_, promising_iteration_);
  if (solved_ || !tested_ || tested_iteration_ == promising_iteration_) return answer;
  Answer earlier = answer_at(*tested_, tested_iteration_);
  return std::move(earlier.assessment.error < answer.assessment.error ? earlier : answer);
}

Answer TerminationCheck::answer_at(const Point& point, std::int64_t iteration) const {
  Point original = model_.to_original(point);
  Assessment assessment = optimality_(original);
  return {std::move(original), std::move(assessment), iteration};
}

void TerminationCheck::serialise(Archive& archive) {
  const Layout& layout = model_.problem().layout();
  prescreen_.serialise(archive);
  archive.value("state/checks_standing_still", checks_standing_still_);
  serialise_flag(archive, "state/solved", solved_);
  archive.value("state/best/error", promising_error_);
  serialise_whole(archive, "state/best", layout, promising_.all());
  promising_iteration_ = archive.loading() ? state_.iterations : promising_iteration_;
  serialise_if_present(archive, "state/best/iteration", promising_iteration_);
  if (archive.loading() && archive.has("state/tested")) tested_.emplace(layout);
  if (tested_) {
    archive.value("state/tested/error", tested_error_);
    archive.value("state/tested/iteration", tested_iteration_);
    serialise_whole(archive, "state/tested", layout, tested_->all());
  }
  if (state_.has_blocks()) kept_duals_.serialise(archive);
  rays_.serialise(archive);
  stall_.serialise(archive);
}

}  // namespace aapdlp
