#pragma once

#include "api/conflict/null_space.h"
#include "solver/solver.h"

namespace aapdlp {

/// The ray of an irreducible conflict is exact but for rounding. A RayTest with this tolerance
/// gives all its bounds, where the usual one would take the least of them for noise.
inline constexpr double exact_ray_tolerance = NullSpace::cancellation * NullSpace::cancellation;

/// Replaces the certified dual `ray` of a finished solve by a certified one with fewer rows,
/// if the budget of `settings.conflict_effort` finds one. `lp` is what the solver was given. A stop
/// ends the search, and keeps the best so far. Returns all but the families. Collective.
[[nodiscard]] Conflict reduce_conflict(Ray& ray, const Solver& solver, const Lp& lp,
                                       const Settings& settings, Monitor& monitor);

}  // namespace aapdlp
