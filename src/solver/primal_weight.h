#pragma once

#include <cmath>

#include "solver/method.h"

namespace aapdlp {

/// Beyond this, or its inverse, one of the two steps is lost in rounding.
inline constexpr double largest_primal_weight = 1e14;

/// The paper's update, and PDLP's: omega moves, in logarithms, part of the way to |dy| / |dx|.
/// False, with no change, if either has hardly moved.
inline bool smooth_primal_weight(const Settings& settings, const SquaredLengths& moved,
                                 double& omega) {
  const double dx = std::sqrt(moved.x);
  const double dy = std::sqrt(moved.y);
  if (!(dx > settings.primal_weight_zero && dy > settings.primal_weight_zero)) return false;
  const double theta = settings.primal_weight_smoothing;
  omega = clip(std::exp(theta * std::log(dy / dx) + (1 - theta) * std::log(omega)),
               1 / largest_primal_weight, largest_primal_weight);
  return true;
}

}  // namespace aapdlp
