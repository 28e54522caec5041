#include "api/start.h"

#include <algorithm>
#include <cmath>

#include "aapdlp/error.h"
#include "api/files.h"
#include "api/model_access.h"
#include "api/user_values.h"

namespace aapdlp {
namespace {

std::optional<WarmStart> warm_start(const Comm& comm, const Lp& lp, const Settings& settings,
                                    const WarmStart* given, Monitor& monitor) {
  WarmStart start;
  if (comm.any(given != nullptr)) {
    if (given != nullptr) start = *given;
  } else if (!settings.warm_start.empty()) {
    std::vector<std::string> notices;
    Solution solution = read_solution(comm, settings.warm_start, lp, notices);
    for (const std::string& notice : notices) monitor.say(Severity::warning, notice);
    if (!solution.has_x) throw Error(settings.warm_start + " holds no point to start from");
    start = {std::move(solution.x), std::move(solution.y)};
  } else {
    return std::nullopt;
  }
  if (!comm.any(!start.y.empty())) start.y.assign(lp.row_lower.size(), 0);
  comm.collectively([&] {
    if (start.x.size() != lp.cost.size() || start.y.size() != lp.row_lower.size()) {
      throw Error("the warm start is not split as the model is");
    }
    const auto finite = [](double value) { return std::isfinite(value); };
    if (!std::ranges::all_of(start.x, finite) || !std::ranges::all_of(start.y, finite)) {
      throw Error("the warm start holds a value that is not a finite number");
    }
  });
  return start;
}

LearntSteps learnt_steps(const Comm& comm, const Lp& lp, StepEstimates given) {
  comm.broadcast(given.primal_weight);
  const bool has_estimate = comm.any(!given.x.empty() || !given.y.empty());
  comm.collectively([&] {
    const auto usable = [](double value) {
      return std::isnormal(static_cast<float>(value)) && value > 0;
    };
    const bool fits = given.x.size() == lp.cost.size() && given.y.size() == lp.row_lower.size();
    if ((has_estimate && !fits) || !std::ranges::all_of(given.x, usable) ||
        !std::ranges::all_of(given.y, usable) ||
        (given.primal_weight != 0 && !usable(given.primal_weight))) {
      throw Error("the warm start's step estimates are not those of a result for this model");
    }
  });
  LearntSteps steps{given.primal_weight, std::nullopt};
  if (has_estimate) steps.displacement_estimate = {std::move(given.x), std::move(given.y)};
  return steps;
}

PresolveKind choose_presolve(const Model& model, const Settings& settings, Archive* checkpoint,
                             Monitor& monitor) {
  if (!settings.presolve) return PresolveKind::none;
  // The same model may come as text once and as HDF5 the next time: the checkpoint decides.
  if (const auto kind = checkpoint != nullptr ? Solver::presolve_of(*checkpoint) : std::nullopt) {
    if (*kind == PresolveKind::none)
      monitor.say(Severity::info, "Presolve skipped, as it was before the checkpoint");
    return *kind;
  }
  const Gathering gathering = ModelAccess::gathering(model);
  const bool is_small =
      std::max({model.nonzeros(), model.rows(), model.columns()}) <= settings.presolve_gather_limit;
  const bool gathers =
      gathering == Gathering::done || (gathering == Gathering::if_small && is_small);
  return gathers ? PresolveKind::gathered : PresolveKind::distributed;
}

}  // namespace

ModelSource source_of(Model& model, const Settings& settings, Archive* checkpoint,
                      Monitor& monitor) {
  return {ModelAccess::comm(model), ModelAccess::lp(model),
          [&model] { return ModelAccess::take_numbers(model); },
          choose_presolve(model, settings, checkpoint, monitor), ModelAccess::is_shared(model)};
}

StartingPoint starting_point(const Comm& comm, const Lp& lp, const Settings& settings,
                             const WarmStart* given, Archive* checkpoint, std::int64_t iterations,
                             Monitor& monitor) {
  std::optional<WarmStart> point;
  if (checkpoint != nullptr && iterations > 0) {
    const auto stage = monitor.clock().enter(Stage::checkpoint);
    point.emplace();
    point->x.resize(lp.cost.size());
    point->y.resize(lp.row_lower.size());
    checkpoint->slices("x", point->x);
    checkpoint->slices("y", point->y);
  } else {
    point = warm_start(comm, lp, settings, given, monitor);
  }
  StartingPoint start{std::nullopt, iterations, checkpoint};
  if (point) start.steps = learnt_steps(comm, lp, std::move(point->steps));
  if (point)
    start.point = {std::move(point->x), UserValues(comm, lp).with_sense(std::move(point->y))};
  return start;
}

}  // namespace aapdlp
