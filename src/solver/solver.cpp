#include "solver/solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/status.h"
#include "parallel/expects.h"
#include "parallel/transfer.h"
#include "solver/termination/passing_tolerance.h"

namespace aapdlp {
namespace {

Point projected_zero(const LinearModel& model) {
  Point point(model.layout());
  project(model.vectors(), point);
  return point;
}

/// How near a point is, and a tolerance of one digit that it meets.
std::string nearness(const Assessment& assessment) {
  const auto* const worst = std::ranges::max_element(assessment.errors);
  const double error = std::max(*worst, assessment.doubt);
  return fmt::format("the best point has {} {:.2g}, and would pass at tol {:.1g}",
                     test_names.at(worst - assessment.errors.begin()), *worst,
                     passing_tolerance(error));
}

bool spans_hosts(const Comm& comm) {
  return comm.size() > 1 && OwnedComm::node_of(comm).view().size() < comm.size();
}

}  // namespace

Solver::Solver(const ModelSource& source, const Settings& settings, Monitor& monitor)
    : settings_(settings),
      tuning_(tuning_from_environment(source.comm)),
      kernels_{settings.kernels,
               settings.shared_memory,
               {settings.partition, spans_hosts(source.comm), settings.min_work_per_rank,
                tuning_.partition},
               tuning_.blocks,
               settings.fits_fused_maps() ? std::optional(tuning_.variable_bounds) : std::nullopt},
      monitor_(monitor),
      presolve_revision_(source.presolve == PresolveKind::distributed_basic
                             ? PresolveRevision::basic
                             : latest_presolve_revision),
      earlier_{.primal_weight = settings.primal_weight} {
  const auto stage = monitor.clock().enter(Stage::distribute);
  if (source.presolve == PresolveKind::gathered) {
    model_ = std::make_unique<UserModel>(Presolver::gathered(source.comm, source.lp), monitor,
                                         tuning_.presolve);
    // The Problem then has all the numbers, so those of the source can be freed.
    if (!model_->is_presolved() && !source.is_shared) static_cast<void>(source.take());
  } else if (source.presolve != PresolveKind::none) {
    model_ = std::make_unique<UserModel>(
        Presolver::distributed({source.comm, source.take(), ModelUse::judging}, presolve_revision_),
        monitor, tuning_.presolve);
  } else {
    model_ = std::make_unique<UserModel>(Problem(source.comm, source.take()));
  }
}

std::optional<Outcome> Solver::start(const StartingPoint& start) {
  earlier_.iterations = start.iterations;
  try {
    if (!model_->has_problem() && !model_->presolve_ray()) monitor_.throw_if_stopped();
    std::optional<Ray> ray = certify_presolve_ray(*model_);
    if (ray && ray->proves == Status::primal_infeasible) {
      return conclude(outcome_of(std::move(*ray), "found by presolve"));
    }
    if (!ray && !model_->has_problem()) model_ = model_->as_written();
    if (resume(start.checkpoint)) return std::nullopt;
    if (!ray) return start_afresh(start);
    improving_ray_ = std::move(ray);
    if (start.point) candidates_.incumbent = {values_of(answer_at(start.point, 0).point)};
    return switch_to(PhaseKind::feasibility);
  } catch (const Stopped& stopped) {
    return Outcome{stopped.status, "", answer_at(start.point, start.iterations)};
  }
}

std::optional<Outcome> Solver::start_afresh(const StartingPoint& start) {
  PhaseStart from{projected_zero(model_->problem()), settings_.primal_weight};
  from.may_stop = true;
  if (start.point) {
    Answer given = answer_at(start.point, start.iterations);
    if (given.assessment.error <= settings_.tol) {
      learnt_steps_ = start.steps;
      return Outcome{Status::optimal, "", std::move(given)};
    }
    from.point = model_->to_problem(given.point);
    candidates_.incumbent = {values_of(given.point), start.iterations};
  }
  if (start.steps.primal_weight > 0) from.primal_weight *= start.steps.primal_weight;
  if (start.steps.displacement_estimate) {
    const Point estimate = model_->of_kept(*start.steps.displacement_estimate);
    // The last epochs' moves say only roughly what the changed model will need.
    for (const double entry : estimate.all())
      from.displacement_estimate.push_back(static_cast<float>(std::sqrt(entry)));
  }
  phase_.emplace(*model_, phase_context(), std::move(from));
  return std::nullopt;
}

Outcome Solver::run(const PhaseHooks& hooks) {
  monitor_.say(Severity::info, fmt::format("Method {}, step {:.3g}; kernels: {}", settings_.method,
                                           phase().state().step, phase().maps().description()));
  for (;;) {
    Outcome outcome = phase_->run(hooks, settings_.iteration_limit - earlier_.iterations,
                                  plan_of(kind_).seeks_optimum());
    if (const std::optional<PhaseKind> next = next_phase(outcome)) {
      if (outcome.status == Status::dual_infeasible)
        improving_ray_ = std::move(outcome.certificate);
      if (std::optional<Outcome> verdict = switch_to(*next)) return std::move(*verdict);
      continue;
    }
    if (outcome.stalled && !std::exchange(stalled_, true) && settings_.is_halpern()) {
      monitor_.say(Severity::warning,
                   fmt::format("the solve has stalled at iteration {}, and no remedy has helped",
                               state().iterations));
    }
    if (outcome.stalled && outcome.status != Status::numerical_error) {
      const bool at_floor = best().assessment.backward_error() <= tuning_.endings.floor;
      const std::int64_t earlier = kind_ == PhaseKind::first ? 0 : earlier_.iterations;
      if (!gives_up(phase().state().iterations, earlier, at_floor, tuning_.endings)) continue;
      outcome = {Status::numerical_error, "the error no longer falls"};
    }
    return conclude(std::move(outcome));
  }
}

std::optional<PhaseKind> Solver::next_phase(const Outcome& outcome) const {
  using enum PhaseKind;
  if (outcome.status == Status::dual_infeasible) return feasibility;
  const bool is_probe = kind_ == feasibility_probe || kind_ == boundedness_probe;
  if (!outcome.stalled && !(is_probe && outcome.status == Status::optimal)) return std::nullopt;
  if (!settings_.is_halpern()) return std::nullopt;  // the paper's methods stay as it has them
  if (kind_ == feasibility) return feasibility_as_written;
  if (kind_ >= last) return std::nullopt;
  if (kind_ < fresh_steps) return fresh_steps;
  if (kind_ < as_written && model_->is_presolved()) return as_written;
  // A probe can find nothing on a side where the best point is feasible beyond doubt.
  const Assessment reached = best().assessment;
  const auto in_doubt = [&](double error) {
    return std::max(error, reached.doubt) > settings_.tol;
  };
  if (kind_ < feasibility_probe && in_doubt(reached.primal_error())) return feasibility_probe;
  if (kind_ < boundedness_probe && in_doubt(reached.of(Test::dual_residual)))
    return boundedness_probe;
  return last;
}

/// Returns the outcome if presolve settles the new phase's model.
std::optional<Outcome> Solver::switch_to(PhaseKind kind) {
  bool drops_duals = false;
  if (phase_) {
    const Answer answer = best();
    drops_duals = duals_have_drifted(answer.assessment, settings_.tol);
    candidates_.incumbent = {values_of(answer.point), answer.iteration};
    earlier_ = state();
    phase_.reset();
    candidates_.of_phase = {};
  }
  if (improving_ray_) {
    improving_ray_->values =
        resplit(original().comm(), improving_ray_->values, original().layout().columns);
  }
  kind_ = kind;
  monitor_.say(Severity::info,
               fmt::format("At iteration {}: {}", earlier_.iterations, plan_of(kind).announcement));
  if (std::optional<Ray> ray = prepare_model()) {
    if (ray->proves == Status::dual_infeasible) {
      improving_ray_ = std::move(ray);
      return switch_to(PhaseKind::feasibility);
    }
    return conclude(outcome_of(std::move(*ray), "found by presolve"));
  }
  // A phase on changed data starts from zero. Far out along a ray, the terms of a row would
  // dwarf its violation.
  UserModel& model = phase_model();
  Point point =
      !plan_of(kind).seeks_optimum()
          ? projected_zero(model.problem())
          : model.to_problem(point_of(model.original().layout(), candidates_.incumbent->values));
  if (drops_duals) std::ranges::fill(point.y(), 0);
  PhaseStart from{std::move(point), settings_.primal_weight};
  from.earlier_iterations = earlier_.iterations;
  from.thorough_scaling = plan_of(kind).thorough_scaling;
  // Blocks may be what stalled the last phase, and would do so again.
  if (earlier_.has_blocks()) from.blocks = BlockUse::never;
  phase_.emplace(model, phase_context(), std::move(from));
  return std::nullopt;
}

/// Builds the model of the current phase. Returns a certificate if presolve finds one.
std::optional<Ray> Solver::prepare_model() {
  const auto stage = monitor_.clock().enter(Stage::distribute);
  const PhasePlan& plan = plan_of(kind_);
  other_model_.reset();
  if (plan.without_presolve && model_->is_presolved()) other_model_ = model_->as_written();
  if (plan.zero_costs) other_model_ = phase_model().changed(drop_objective, monitor_);
  if (plan.zero_bounds) other_model_ = phase_model().changed(drop_bounds, monitor_);
  if (phase_model().has_problem()) return std::nullopt;
  if (std::optional<Ray> ray = certify_presolve_ray(phase_model())) return ray;
  other_model_ = phase_model().as_written();
  return std::nullopt;
}

std::optional<Ray> Solver::certify_presolve_ray(const UserModel& model) {
  const std::optional<Ray>& found = model.presolve_ray();
  if (!found) return std::nullopt;
  std::optional<Ray> ray =
      RayTest(model.original(), found->proves, settings_.infeasibility_tol).certify(*found);
  if (!ray)
    monitor_.say(Severity::info,
                 "Presolve found a ray too slight to prove anything; solving without presolve");
  return ray;
}

/// From the outcome of the last phase to that of the solve.
Outcome Solver::conclude(Outcome outcome) {
  if (outcome.answer) outcome.answer = on_original(std::move(*outcome.answer));
  if (improving_ray_ && outcome.status != Status::primal_infeasible) {
    outcome.certificate = improving_ray_;
    if (outcome.status == Status::optimal) {
      outcome.status = Status::dual_infeasible;
    } else {
      outcome.reason =
          "undecided: there is an improving ray, so the model is unbounded or infeasible";
    }
  }
  // A model that is off by rounding is better solved at a looser tolerance than mended.
  if (outcome.status == Status::primal_infeasible && phase_ && !improving_ray_ &&
      (candidates_.incumbent || candidates_.of_phase.promising->error <= tuning_.endings.floor)) {
    if (const Assessment nearest = best().assessment;
        nearest.backward_error() <= 10 * tuning_.endings.floor)
      outcome.reason = "but only just: " + nearness(nearest);
  }
  if (std::optional<Ray>& ray = outcome.certificate) {
    ray = RayTest(original(), ray->proves, settings_.infeasibility_tol).sparsify(std::move(*ray));
  }
  return outcome;
}

void Solver::learn_steps(const std::vector<float>& estimate) {
  // A warm start begins with diagonal steps, which those of blocks would not suit.
  if (!plan_of(kind_).seeks_optimum() || phase().state().has_blocks()) return;
  learnt_steps_.primal_weight = phase().state().primal_weight / settings_.primal_weight;
  if (!original().comm().any(!estimate.empty())) return;
  Point figures(phase_model().problem().layout(), Unset{});
  std::ranges::copy(estimate, figures.all().begin());
  learnt_steps_.displacement_estimate = phase_model().padded(figures);
}

void Solver::finish(Outcome& outcome) {
  if (!phase_) return;  // presolve settled the last one
  const Phase::Remains remains = phase_->finish();
  if (!is_conclusive(outcome.status)) choose_answer(remains.iterate, outcome);
  learn_steps(remains.displacement_estimate);
}

void Solver::choose_answer(const Point& last_iterate, Outcome& outcome) const {
  outcome.answer = better_of(on_original(phase().answer_at(last_iterate)), best());
  if (improving_ray_) return;
  if (phase().accepts(outcome.answer->assessment, kind_ != PhaseKind::first)) {
    outcome.status = Status::optimal;
    outcome.reason.clear();
    return;
  }
  if (outcome.status == Status::numerical_error && std::isfinite(outcome.answer->assessment.error))
    outcome.reason += "; " + nearness(outcome.answer->assessment);
  if (outcome.answer->assessment.primal_error() > settings_.tol) {
    if (std::optional<Answer> feasible = phase().feasible())
      outcome.answer = on_original(std::move(*feasible));
  }
}

IterationState Solver::state() const {
  if (!phase_) return earlier_;
  IterationState total = phase_->state();
  total.iterations += std::exchange(total.polishing_iterations, 0) + earlier_.iterations;
  total.restarts += earlier_.restarts;
  total.anderson_accepted += earlier_.anderson_accepted;
  total.anderson_rejected += earlier_.anderson_rejected;
  return total;
}

const Phase& Solver::phase() const {
  expects(phase_.has_value(), "a phase has started");
  return *phase_;
}

/// At the projection of a point of the user's model, or of zero.
Answer Solver::answer_at(const std::optional<PrimalDual>& point, std::int64_t iteration) const {
  Point projected = point ? point_of(original().layout(), *point) : Point(original().layout());
  project(original().vectors(), projected);
  Assessment assessment = OptimalityTest(original(), settings_)(projected);
  return {std::move(projected), std::move(assessment), iteration};
}

Answer Solver::on_original(Answer of_phase) const {
  of_phase.iteration += earlier_.iterations;
  if (other_model_) return answer_at(values_of(of_phase.point), of_phase.iteration);
  return of_phase;
}

Answer Solver::best() const {
  Answer answer = on_original(phase().best());
  const std::optional<Candidates::Incumbent>& incumbent = candidates_.incumbent;
  return incumbent
             ? better_of(std::move(answer), answer_at(incumbent->values, incumbent->iteration))
             : std::move(answer);
}

/// Once there is a ray, only feasibility counts.
Answer Solver::better_of(Answer later, Answer earlier) const {
  const auto error = [&](const Answer& of) {
    return improving_ray_ ? of.assessment.primal_error() : of.assessment.error;
  };
  return std::move(error(later) < error(earlier) ? later : earlier);
}

}  // namespace aapdlp
