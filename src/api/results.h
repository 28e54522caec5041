#pragma once

#include "aapdlp/solve.h"
#include "model/solution.h"
#include "solver/solver.h"

// What a Solver has reached, in the public types. `solver` is null if none was needed.

namespace aapdlp {

/// All but the quality. `iterations` are those of earlier runs.
[[nodiscard]] Progress progress_of(const Solver* solver, std::int64_t iterations, double seconds);

/// All but the options and the times. Collective.
[[nodiscard]] Result result_of(const Outcome& outcome, const Conflict& conflict,
                               const Solver* solver, const Model& model, const Settings& settings,
                               const Progress& last);

/// What the solution file holds.
[[nodiscard]] Solution solution_of(const Result& result, const Outcome& outcome);

}  // namespace aapdlp
