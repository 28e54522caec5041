#include "solver/phase.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "parallel/expects.h"
#include "solver/scaling/scaling.h"

namespace aapdlp {

Phase::Phase(UserModel& model, const PhaseContext& context)
    : model_(model),
      settings_(context.settings),
      tuning_(context.tuning),
      monitor_(context.monitor),
      candidates_(context.candidates),
      active_(std::make_unique<MapFactory>(model.problem(), context.kernels, monitor_.clock()),
              settings_, tuning_, state_),
      termination_(model, settings_, tuning_, state_, candidates_),
      polishing_(method_context(), termination_, candidates_),
      ray_polishing_(method_context(), termination_),
      repair_(method_context(), termination_, candidates_) {
  candidates_.of_phase = {};
}

Phase::Phase(UserModel& model, const PhaseContext& context, PhaseStart start)
    : Phase(model, context) {
  const auto stage = monitor_.clock().enter(Stage::scale);
  const auto poll = [&] {
    if (start.may_stop) monitor_.throw_if_stopped();
  };
  candidates_.of_phase.promising = {std::move(start.point)};
  termination_.follow(start.earlier_iterations);
  Settings scaling = settings_;
  if (start.thorough_scaling && settings_.curtis_reid_passes > 0)
    scaling.curtis_reid_passes = tuning_.phases.thorough_passes;
  scale(model.problem(), scaling, poll);
  active_.reset();
  state_.step = choose_step(model.problem(), active_.map(), settings_, poll);
  state_.primal_weight = start.primal_weight;
  state_.blocks = start.blocks;
  start_method(std::move(start.displacement_estimate));
}

Phase::Phase(UserModel& model, const PhaseContext& context, Archive& saved)
    : Phase(model, context) {
  const auto stage = monitor_.clock().enter(Stage::checkpoint);
  serialise(saved);
}

Outcome Phase::run(const PhaseHooks& hooks, std::int64_t iteration_limit, bool seeks_optimum) {
  expects(method_ != nullptr, "a phase runs before it is finished");
  if (std::optional<Outcome> outcome = termination_.before_iterating()) {
    if (outcome->answer && state_.iterations == 0) announce(*outcome->answer, hooks);
    return std::move(*outcome);
  }
  std::int64_t budget = 1;
  std::optional<Status> stop = monitor_.poll();
  while (state_.all_iterations() < iteration_limit) {
    if (stop) return {*stop};
    if (seeks_optimum && nears_limit(iteration_limit)) seek_feasible_point();
    const std::int64_t before = state_.all_iterations();
    const double started = monitor_.agreed_seconds();
    budget = std::min(budget, iteration_limit - before);
    std::optional<Outcome> outcome = advance(budget, hooks, seeks_optimum);
    if (outcome) return std::move(*outcome);
    stop = monitor_.poll();
    const double rate = static_cast<double>(state_.all_iterations() - before) /
                        std::max(monitor_.agreed_seconds() - started, 1e-9);
    budget = static_cast<std::int64_t>(
        clip(rate * tuning_.phases.seconds_between_polls, 1, 8 * static_cast<double>(budget)));
    if (!stop) hooks.paused();
  }
  return {Status::iteration_limit};
}

std::optional<Outcome> Phase::advance(std::int64_t budget, const PhaseHooks& hooks,
                                      bool may_polish) {
  if (polishing_.is_running()) return polish(budget, hooks);
  if (ray_polishing_.is_running()) return polish_ray(budget);
  if (repair_.is_running()) return repair(budget, hooks);
  return iterate(budget, hooks, may_polish);
}

std::optional<Outcome> Phase::iterate(std::int64_t budget, const PhaseHooks& hooks,
                                      bool may_polish) {
  const bool had_blocks = state_.has_blocks();
  const std::optional<Kkt> kkt = [&] {
    const auto stage = monitor_.clock().enter(Stage::iterate);
    return method_->advance(budget, termination_.goal());
  }();
  if (kkt && !(std::isfinite(kkt->error) && std::isfinite(state_.fixed_point_residual)))
    return recover();
  if (had_blocks != state_.has_blocks())
    monitor_.say(Severity::info, active_.metric().description());
  if (!kkt) return std::nullopt;

  const auto stage = monitor_.clock().enter(Stage::judge);
  const CheckedPoint checked{*kkt, active_.maps().work_fraction() == 1,
                             [this](Point& point) { method_->export_checked(point); },
                             active_.metric().tuning().keeps_duals != 0};
  std::optional<Outcome> outcome = termination_.after_check(checked);
  // The answer may not be this iterate, and then the log should end on the answer's residuals.
  const Assessment* const ending =
      outcome && outcome->answer ? &outcome->answer->assessment : nullptr;
  hooks.checked(
      ending != nullptr && kkt->error > settings_.tol ? ending->kkt : *kkt,
      ending != nullptr ? worst_errors(*ending, settings_) : termination_.worst_at_check());
  std::optional<RoughRay> rough = std::exchange(candidates_.of_phase.ray, std::nullopt);
  if (!outcome && rough) ray_polishing_.consider(std::move(*rough));
  if (outcome || !may_polish || ray_polishing_.is_running()) return outcome;
  polishing_.consider(checked);
  if (!polishing_.is_running()) repair_.consider(checked, *method_);
  return std::nullopt;
}

std::optional<Outcome> Phase::repair(std::int64_t budget, const PhaseHooks& hooks) {
  const auto stage = monitor_.clock().enter(Stage::iterate);
  std::optional<Outcome> outcome = repair_.advance(budget);
  if (!outcome) return std::nullopt;
  monitor_.say(Severity::info, "Repair has made the last rows and columns feasible");
  announce(*outcome->answer, hooks);
  return outcome;
}

std::optional<Outcome> Phase::polish(std::int64_t budget, const PhaseHooks& hooks) {
  std::optional<Point> polished = [&] {
    const auto stage = monitor_.clock().enter(Stage::iterate);
    return polishing_.advance(budget);
  }();
  std::optional<Outcome> outcome =
      polished ? termination_.offer(std::move(*polished)) : std::nullopt;
  if (!outcome) return std::nullopt;
  monitor_.say(Severity::info, "Polishing has made the point feasible");
  announce(*outcome->answer, hooks);
  return outcome;
}

std::optional<Outcome> Phase::polish_ray(std::int64_t budget) {
  const auto stage = monitor_.clock().enter(Stage::iterate);
  std::optional<Ray> certificate = ray_polishing_.advance(budget);
  if (!certificate) return std::nullopt;
  return outcome_of(std::move(*certificate));
}

void Phase::announce(const Answer& answer, const PhaseHooks& hooks) const {
  hooks.checked(answer.assessment.kkt, worst_errors(answer.assessment, settings_));
}

bool Phase::nears_limit(std::int64_t iteration_limit) const {
  if (!settings_.end_feasible || has_sought_feasible_point_ || polishing_.is_running())
    return false;
  const auto left = static_cast<double>(iteration_limit - state_.all_iterations());
  const double share = tuning_.phases.share_for_feasibility;
  return left <= share * static_cast<double>(settings_.iteration_limit) ||
         monitor_.agreed_seconds() >= (1 - share) * monitor_.time_limit();
}

void Phase::seek_feasible_point() {
  has_sought_feasible_point_ = true;
  if (best().assessment.primal_error() <= settings_.tol) return;
  monitor_.say(Severity::info, "Looking for a feasible point, as the limit is near");
  polishing_.seek_feasible_point(candidates_.of_phase.promising->point);
}

std::optional<Answer> Phase::feasible() const {
  if (const std::optional<Point>& point = candidates_.of_phase.feasible) return answer_at(*point);
  return std::nullopt;
}

/// Starts the method again from the best point, with diagonal steps or else shorter ones.
std::optional<Outcome> Phase::recover() {
  const bool had_blocks = state_.has_blocks();
  const bool lacks_room = active_.lacks_room();
  state_.primal_weight = settings_.primal_weight;
  state_.fixed_point_residual = 0;
  method_.reset();
  if (had_blocks) {
    active_.give_up_blocks();
  } else {
    state_.step *= tuning_.phases.step_after_recovery;
    active_.reset();
  }
  start_method();
  if (had_blocks) {
    const std::string going_on = "; going on from the best point, with diagonal steps";
    if (lacks_room) {
      monitor_.say(Severity::warning, "the block preconditioner does not fit in memory" + going_on);
    } else {
      monitor_.say(Severity::info, "The block preconditioner has failed" + going_on);
    }
    return std::nullopt;
  }
  if (++recoveries_ > tuning_.phases.most_recoveries) {
    return Outcome{Status::numerical_error, "the iterates diverged again and again"};
  }
  monitor_.say(Severity::warning,
               "the iterates diverged; going on from the best point, with a shorter step");
  return std::nullopt;
}

MethodContext Phase::method_context() {
  return {settings_, tuning_, termination_.norms(), active_, state_};
}

void Phase::start_method(std::vector<float> displacement_estimate) {
  const auto stage = monitor_.clock().enter(Stage::build);
  method_ = make_method(method_context(), candidates_.of_phase.promising->point,
                        std::move(displacement_estimate));
}

Phase::Remains Phase::finish() {
  expects(method_ != nullptr, "a phase is finished once");
  repair_.abandon();
  Remains remains{Point(model_.problem().layout()), active_.metric().displacements().of_point};
  method_->export_iterate(remains.iterate);
  polishing_.abandon();
  ray_polishing_.abandon();
  method_.reset();
  active_.release();
  project(model_.problem().vectors(), remains.iterate);
  return remains;
}

void Phase::save(Archive& archive) {
  expects(method_ != nullptr && !archive.loading(), "a phase is saved before it is finished");
  serialise(archive);
}

void Phase::serialise(Archive& archive) {
  Problem& problem = model_.problem();
  state_.serialise(archive);
  archive.value("state/fallbacks", recoveries_);
  termination_.serialise(archive);
  serialise_whole(archive, "state/weights", problem.layout(), problem.preconditioner());
  active_.maps().serialise(archive);
  if (archive.loading()) {
    active_.reset();
    start_method();
  }
  method_->serialise(archive);
  polishing_.serialise(archive);
  ray_polishing_.serialise(archive);
  repair_.serialise(archive);
}

}  // namespace aapdlp
