#pragma once

#include <algorithm>
#include <array>
#include <cmath>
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

/// The first that counts for a model of this size, unless its phase is at a floor.
[[nodiscard]] inline std::int64_t first_milestone(std::int64_t rows_and_columns,
                                                  const Tuning::Endings& tuning) {
  const double width = std::sqrt(static_cast<double>(rows_and_columns));
  return std::max<std::int64_t>(tuning.first_milestone,
                                std::llround(tuning.milestone_in_widths * width));
}

/// At a milestone: whether the error has not halved in the last three quarters of the phase.
[[nodiscard]] inline bool has_stalled(const Milestones& earlier, double least_error) {
  return least_error > earlier.errors[0] / 2;
}

/// Whether only the violations' worth keeps a point from the tolerance. Its duals have then
/// probably drifted far along an unbounded optimal face.
[[nodiscard]] inline bool duals_have_drifted(const Assessment& assessment, double tolerance) {
  return assessment.worth_of_violations > std::max(tolerance, 10 * assessment.backward_error());
}

/// Whether a solve whose last phase has stalled is to end. `at_floor` if its errors are already
/// tiny, so that no slow progress is to be hoped for.
[[nodiscard]] inline bool gives_up(std::int64_t of_last_phase, std::int64_t of_earlier_phases,
                                   bool at_floor, const Tuning::Endings& tuning) {
  if (of_earlier_phases == 0) return of_last_phase >= tuning.patience_of_one_phase;
  return static_cast<double>(of_last_phase) >=
         (at_floor ? 1 : tuning.patience) * static_cast<double>(of_earlier_phases);
}

}  // namespace aapdlp
