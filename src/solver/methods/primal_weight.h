#pragma once

#include "solver/methods/method.h"

// Updates of the primal weight omega. Both aim at |dy| / |dx|, the ratio of the distances moved.

namespace aapdlp {

/// PDLP's update, which the paper uses: log omega moves part of the way to the target. False, with
/// no change, if either side has hardly moved.
bool smooth_primal_weight(const MethodContext& context, const SquaredLengths& moved);

/// The Halpern methods' next omega, after an epoch that has `moved` to a point with the residuals
/// `kkt`. `duals_suffice` if a kept y leaves only x to be made feasible.
///
/// The target alone has no fixed point while a side drifts: a larger omega then lengthens y's move
/// and shortens x's, which calls for a larger omega still. But it also raises the dual residuals
/// and lowers the primal one. So each step is limited by their ratio, and is reversed once that is
/// too large.
[[nodiscard]] double controlled_primal_weight(double omega, const SquaredLengths& moved,
                                              const Kkt& kkt, double tolerance, bool duals_suffice,
                                              const Tuning::PrimalWeight& tuning);

}  // namespace aapdlp
