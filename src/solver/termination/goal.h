#pragma once

#include <optional>

#include "solver/termination/kkt.h"
#include "solver/termination/prescreen.h"

namespace aapdlp {

/// All that a method is told of termination. It changes only between two checks.
struct Goal {
  Prescreen prescreen;                       ///< how small the residuals must become
  std::optional<DualBound> kept_duals = {};  ///< of a dual feasible y, if one is kept
  /// A ray is forming. Its direction depends on the steps, so it settles only if they stay.
  bool holds_steps = false;
};

}  // namespace aapdlp
