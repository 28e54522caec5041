#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "solver/core/tuning.h"
#include "solver/termination/optimality.h"

// The decisions of termination, as pure functions of residuals and counts.

namespace aapdlp {

/// Whether the dual objective of some kept y is within tolerance of this iterate's Lagrangian.
[[nodiscard]] inline bool duals_suffice(const Kkt& kkt, const DualBound& kept, const LpNorms& norms,
                                        double tolerance) {
  return with_duals(kkt, kept, norms).gap_of_columns <= tolerance;
}

/// Whether the duality gap of that y with this iterate's x is within tolerance.
[[nodiscard]] inline bool duals_close_gap(const Kkt& kkt, const DualBound& kept,
                                          const LpNorms& norms, double tolerance) {
  return with_duals(kkt, kept, norms).gap_error <= tolerance;
}

/// What must be within the tolerance. A model is given `cheap_iterations` to remove a doubt, and
/// more for a grave one. A doubt that has outlasted a stall is never forgiven, as the model may be
/// just infeasible.
[[nodiscard]] inline double error_to_meet(const Assessment& assessment, std::int64_t iterations,
                                          std::int64_t cheap_iterations, bool after_stall,
                                          const Tuning::Endings& tuning) {
  const std::int64_t allowance =
      cheap_iterations *
      (assessment.doubt > tuning.grave_doubt ? tuning.allowance_for_grave_doubt : 1);
  return std::max(assessment.error, after_stall || iterations < allowance ? assessment.doubt : 0);
}

/// The least error at milestones, each twice as far into the phase as the one before.
struct Milestones {
  std::int64_t next;
  std::array<double, 2> errors{infinity, infinity};  ///< at the one before last, and at the last

  [[nodiscard]] Milestones with(std::int64_t iterations, double least_error) const {
    return {2 * iterations, {errors[1], least_error}};
  }
};

/// At a milestone: whether the error has not halved in the last three quarters of the phase.
[[nodiscard]] inline bool has_stalled(const Milestones& earlier, double least_error) {
  return least_error > earlier.errors[0] / 2;
}

}  // namespace aapdlp
