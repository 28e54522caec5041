#include "solver/termination/termination.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/prefixed_archive.h"

namespace aapdlp {
namespace {

/// A full test costs some dozens of iterations, so short solves get none just for show.
constexpr std::int64_t first_test_for_show = 1000;

std::int64_t cheap_iterations(const UserModel& model, const Tuning::Endings& tuning) {
  const LinearModel& original = model.original();
  const std::int64_t size = original.comm().extent(original.layout().size()).total;
  return tuning.cheap_work /
         (2 * model.problem().nonzeros() + work_of_an_update * size + tuning.overhead_of_iteration);
}

bool tests_each_entry(const Settings& settings) {
  return settings.termination == "strict" || settings.componentwise;
}

}  // namespace

WorstErrors worst_errors(const Assessment& assessment, const Settings& settings) {
  if (!tests_each_entry(settings)) return {};
  return {assessment.of(Test::worst_row), assessment.of(Test::worst_column)};
}

TerminationCheck::TerminationCheck(const UserModel& model, const Settings& settings,
                                   const Tuning& tuning, const IterationState& state,
                                   Candidates& candidates)
    : model_(model),
      settings_(settings),
      tuning_(tuning.endings),
      state_(state),
      candidates_(candidates),
      kept_(candidates.of_phase),
      optimality_(model.original(), settings),
      cheap_iterations_(cheap_iterations(model, tuning_)),
      prescreen_(tuning.prescreen, settings.tol),
      prescreen_of_duals_(tuning.prescreen, settings.tol),
      rays_(model, tuning, settings.infeasibility_tol),
      first_milestone_(first_milestone(
          model.problem().rows().total() + model.problem().columns().total(), tuning_)),
      milestones_{tuning_.first_milestone_at_floor} {}

void TerminationCheck::follow(std::int64_t earlier_iterations) {
  milestones_.next = std::max<std::int64_t>(
      milestones_.next,
      std::llround(tuning_.share_of_earlier * static_cast<double>(earlier_iterations)));
}

Goal TerminationCheck::goal() const {
  return {prescreen_, kept_.duals ? std::optional(kept_.duals->bound) : std::nullopt,
          rays_.ray_is_forming()};
}

std::optional<Outcome> TerminationCheck::before_iterating() {
  const Problem& problem = model_.problem();
  const bool is_empty = problem.columns().total() + problem.rows().total() == 0;
  bool& is_optimal = kept_.promising_is_optimal;
  if (!is_empty && !is_optimal) return std::nullopt;
  Answer answer = answer_at(*kept_.promising);
  is_optimal = answer.assessment.error <= settings_.tol;  // which may be tighter after a resume
  if (is_optimal) return Outcome{Status::optimal, "", std::move(answer)};
  if (!is_empty) return std::nullopt;
  return Outcome{.status = Status::numerical_error,
                 .reason = "rounding keeps the exact answer from the tolerance",
                 .stalled = true};
}

std::optional<Outcome> TerminationCheck::after_check(const CheckedPoint& checked) {
  const std::int64_t now = state_.iterations;
  worst_at_check_ = {};
  Candidates::Candidate& promising = *kept_.promising;
  if (checked.kkt.error < promising.error) {
    checked.copy_to(promising.point);
    promising.error = checked.kkt.error;
    promising.iteration = now;
  }
  const bool still = state_.fixed_point_residual == 0 && checked.on_whole_model;
  checks_standing_still_ = still ? checks_standing_still_ + 1 : 0;
  const bool standstill = checks_standing_still_ > tuning_.most_checks_standing_still;
  const bool small_residual = state_.fixed_point_residual < settings_.fixed_point_tol;
  const bool to_test = prescreen_.passes(checked.kkt.error, now) || standstill || small_residual;

  // A tightened prescreen can be too tight to pass, so the best point may never have been tested.
  if (to_test && promising.iteration < now && prescreen_.follows_rejection(promising.iteration)) {
    Point best(model_.problem().layout(), Unset{});
    best.assign(promising.point);
    if (std::optional<Outcome> optimal = offer(std::move(best))) return optimal;
  }
  const bool at_floor = std::max(promising.error, settings_.tol) <= tuning_.floor;
  if (to_test || rays_.due(state_)) {
    Point point(model_.problem().layout(), Unset{});
    checked.copy_to(point);
    if (std::optional<Outcome> optimal =
            to_test ? test(point, checked.kkt, standstill || small_residual) : std::nullopt)
      return optimal;
    if (rays_.due(state_)) {
      // This shows the user how far there is to go, and decides nothing.
      if (!to_test && now >= first_test_for_show && !rays_.ray_is_forming() &&
          tests_each_entry(settings_))
        worst_at_check_ = worst_errors(answer_at(point, now).assessment, settings_);
      RaySearch::Found found = rays_.look(point, state_, at_floor);
      if (found.certificate) return outcome_of(std::move(*found.certificate));
      kept_.ray = std::move(found.rough);
    }
  }
  if (!to_test && checked.keeps_duals) {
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
  if (now >= milestones_.next && stalls_at_milestone())
    return Outcome{.status = Status::iteration_limit, .stalled = true};
  return std::nullopt;
}

double TerminationCheck::error_of(const Assessment& assessment, bool after_stall) const {
  return error_to_meet(assessment, state_.iterations, cheap_iterations_, after_stall, tuning_);
}

/// `is_last` if the phase cannot go on to a better point.
std::optional<Outcome> TerminationCheck::test(Point& point, const Kkt& kkt, bool is_last) {
  Answer answer = answer_at(point, state_.iterations);
  worst_at_check_ = worst_errors(answer.assessment, settings_);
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
  const std::optional<Candidates::Duals>& duals = kept_.duals;
  const bool pairs = duals && duals_close_gap(kkt, duals->bound, norms(), settings_.tol) &&
                     prescreen_.passes(kkt.primal_residual, now);
  const bool seeks_duals = !(duals && duals_suffice(kkt, duals->bound, norms(), settings_.tol)) &&
                           prescreen_of_duals_.passes(kkt.error_of_y(), now);
  if (!pairs && !seeks_duals) return std::nullopt;
  Point point(model_.problem().layout(), Unset{});
  checked.copy_to(point);
  if (pairs) std::ranges::copy(duals->y, point.y().begin());
  Answer answer = answer_at(point, now);
  const Assessment& assessment = answer.assessment;
  worst_at_check_ = worst_errors(assessment, settings_);
  if (error_of(assessment) <= settings_.tol)
    return accept(point, assessment.kkt.error, std::move(answer));
  if (!pairs) {
    offer_duals(point, kkt, assessment);
    return std::nullopt;
  }
  remember(point, answer);
  if (assessment.error_of_x() <= settings_.tol) {
    kept_.duals.reset();
    prescreen_of_duals_.halve_tolerance();
  } else {
    prescreen_.reject(now);
    prescreen_.tighten(kkt.primal_residual, assessment.error_of_x());
  }
  return std::nullopt;
}

/// Keeps the point's y if it is dual feasible by the full test.
void TerminationCheck::offer_duals(const Point& point, const Kkt& kkt,
                                   const Assessment& assessment) {
  const double error = std::max(assessment.error_of_y(), kkt.gap_of_columns);
  if (error <= settings_.tol) {
    kept_.duals = {
        {point.y().begin(), point.y().end()}, {kkt.dual_objective, kkt.dual_residual}, error};
    return;
  }
  prescreen_of_duals_.reject(state_.iterations);
  prescreen_of_duals_.tighten(kkt.error_of_y(), error);
}

void TerminationCheck::keep_duals(const Point& point, const Assessment& assessment) {
  const DualBound bound{assessment.kkt.dual_objective, assessment.kkt.dual_residual};
  if (kept_.duals && kept_.duals->bound.objective >= bound.objective) return;
  kept_.duals = {{point.y().begin(), point.y().end()}, bound, assessment.error_of_y()};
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
  kept_.promising = {std::move(point), kkt_error, state_.iterations};
  kept_.promising_is_optimal = true;
  return {Status::optimal, "", std::move(answer)};
}

/// Until the residuals pass they measure the progress, and then the full test does.
bool TerminationCheck::stalls_at_milestone() {
  const bool is_early = state_.iterations < first_milestone_;
  double error = infinity;
  if (!is_early || kept_.promising->error <= tuning_.floor) {
    const Answer answer = answer_at(*kept_.promising);
    remember(kept_.promising->point, answer);
    if (kept_.tested && (!is_early || answer.assessment.backward_error() <= tuning_.floor))
      error = std::max(kept_.promising->error, settings_.tol) * kept_.tested->error;
  }
  return has_stalled(std::exchange(milestones_, milestones_.with(state_.iterations, error)), error);
}

void TerminationCheck::remember(const Point& point, const Answer& answer) {
  std::optional<Candidates::Candidate>& tested = kept_.tested;
  if (!(answer.assessment.error < (tested ? tested->error : infinity))) return;
  if (!tested) tested = {Point(model_.problem().layout(), Unset{})};
  tested->point.assign(point);
  tested->error = answer.assessment.error;
  tested->iteration = answer.iteration;
}

Answer TerminationCheck::best() const {
  Answer answer = answer_at(*kept_.promising);
  if (kept_.promising_is_optimal || !kept_.tested ||
      kept_.tested->iteration == kept_.promising->iteration)
    return answer;
  Answer earlier = answer_at(*kept_.tested);
  return std::move(earlier.assessment.error < answer.assessment.error ? earlier : answer);
}

Answer TerminationCheck::answer_at(const Point& point, std::int64_t iteration) const {
  Point original = model_.to_original(point);
  Assessment assessment = optimality_(original);
  return {std::move(original), std::move(assessment), iteration};
}

void TerminationCheck::serialise(Archive& archive) {
  candidates_.serialise_of_phase(archive, model_.problem().layout(), state_.iterations,
                                 settings_.tol);
  prescreen_.serialise(archive);
  if (!archive.loading() || archive.has("state/kept_duals")) {
    PrefixedArchive of_duals(archive, "state/kept_duals/");
    prescreen_of_duals_.serialise(of_duals);
  }
  archive.value("state/checks_standing_still", checks_standing_still_);
  rays_.serialise(archive);
  serialise_if_present(archive, "state/stall/next_milestone", milestones_.next);
  serialise_if_present(archive, "state/stall/error_before_last", milestones_.errors[0]);
  serialise_if_present(archive, "state/stall/last_error", milestones_.errors[1]);
}

}  // namespace aapdlp
