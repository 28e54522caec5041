#include "api/results.h"

#include <algorithm>
#include <limits>

#include "api/diagnosis.h"
#include "api/model_access.h"
#include "api/user_values.h"

namespace aapdlp {

Progress progress_of(const Solver* solver, std::int64_t iterations, double seconds) {
  Progress now;
  now.iterations = iterations;
  now.seconds = seconds;
  if (solver == nullptr) return now;
  const IterationState state = solver->state();
  now.iterations = std::max(state.iterations, iterations);
  now.fixed_point_residual = state.fixed_point_residual;
  now.primal_weight = state.primal_weight;
  now.restarts = state.restarts;
  now.anderson_accepted = state.anderson_accepted;
  now.anderson_rejected = state.anderson_rejected;
  now.phase = static_cast<std::int64_t>(solver->phase_kind());
  now.blocks = state.has_blocks();
  if (solver->maps() != nullptr) now.working_fraction = solver->maps()->nonzero_fraction();
  return now;
}

Result result_of(const Outcome& outcome, const Conflict& conflict, const Solver* solver,
                 const Model& model, const Settings& settings, const Progress& last) {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  const Comm comm = ModelAccess::comm(model);
  const UserValues values(comm, ModelAccess::shape(model), ModelAccess::lp(model).maximise);
  Result result;
  result.status = outcome.status;
  result.reason = outcome.reason;
  result.last = last;
  result.last.quality = {none, none, none, none, none, none};
  if (const std::optional<Answer>& answer = outcome.answer) {
    const Quality quality = values.quality(answer->assessment.kkt);
    result.x = values.by_column(answer->point.x());
    const WorstErrors worst = worst_errors(answer->assessment, settings);
    result.last.worst_row = worst.row;
    if (outcome.status == Status::dual_infeasible) {
      result.last.quality.primal_residual = quality.primal_residual;
      result.last.quality.max_violation = quality.max_violation;
    } else {
      result.last.quality = quality;
      result.last.worst_column = worst.column;
      result.y = values.with_sense(values.by_row(answer->point.y()));
      result.reduced_costs = values.with_sense(values.by_column(answer->assessment.reduced_costs));
    }
  }
  if (const std::optional<Ray>& ray = outcome.certificate) {
    result.ray = ray->proves == Status::primal_infeasible ? values.by_row(ray->values)
                                                          : values.by_column(ray->values);
    for (double& value : result.ray) value += 0.0;  // never -0
  }
  if (solver == nullptr) return result;
  result.diagnosis = diagnose(outcome, conflict, *solver, settings,
                              Finder(comm, ModelAccess::lp(model), ModelAccess::shape(model)));
  const LearntSteps& steps = solver->learnt_steps();
  result.steps.primal_weight = steps.primal_weight;
  if (steps.displacement_estimate) {
    result.steps.x = values.by_column(steps.displacement_estimate->x);
    result.steps.y = values.by_row(steps.displacement_estimate->y);
  }
  if (const MapFactory* const maps = solver->maps()) {
    result.waiting_seconds = maps->waiting_seconds();
    result.local_nonzeros = maps->load().nonzeros;
    result.sent_bytes = maps->load().sent_bytes;
    result.sent_messages = maps->load().sent_messages;
  }
  return result;
}

Solution solution_of(const Result& result, const Outcome& outcome) {
  Solution solution;
  solution.status = to_string(result.status);
  solution.objective = result.last.quality.objective;
  solution.x = result.x;
  solution.y = result.y;
  solution.reduced_costs = result.reduced_costs;
  solution.has_x = outcome.answer.has_value();
  solution.has_y = solution.has_reduced_costs =
      solution.has_x && outcome.status != Status::dual_infeasible;
  if (const std::optional<Ray>& ray = outcome.certificate) {
    solution.has_dual_ray = ray->proves == Status::primal_infeasible;
    solution.has_primal_ray = !solution.has_dual_ray;
    (solution.has_dual_ray ? solution.dual_ray : solution.primal_ray) = result.ray;
  }
  return solution;
}

}  // namespace aapdlp
