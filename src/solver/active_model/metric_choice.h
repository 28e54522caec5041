#pragma once

#include "kernels/map_factory.h"
#include "solver/core/iteration_state.h"
#include "solver/core/settings.h"
#include "solver/core/tuning.h"

namespace aapdlp {

/// Decides, by counts alone, whether the block metric is to be taken up. Asked at each restart,
/// where the residuals have `error`. Collective.
[[nodiscard]] BlockUse choose_metric(const MapFactory& maps, const Settings& settings,
                                     const Tuning& tuning, const IterationState& state,
                                     double error, double tolerance);

}  // namespace aapdlp
