#pragma once

#include <cstdint>
#include <optional>

#include "solver/methods/epoch_precision.h"
#include "solver/termination/termination.h"

namespace aapdlp {

/// Removes the last row violations and dual residuals of a point whose objective is good enough.
///
/// The iteration does that only at an exact optimum, which may take much longer. But the
/// phase's metric has learnt which variables are free to move, so with that metric fixed the
/// two feasibility problems take few iterations, and change the objectives little. An *attempt*
/// solves one of them, on the phase's own map and factors: with zero bounds from (0, y) for duals
/// to keep, or with zero costs from (x, 0) for an x to pair with them.
///
/// Every call but the accessors is collective. The phase's method must not iterate during an
/// attempt.
class Repair {
 public:
  /// All must outlive this. Iterations are counted in the state's `polishing_iterations`.
  Repair(const MethodContext& of_phase, TerminationCheck& termination,
         const Candidates& candidates);
  Repair(const Repair&) = delete;
  Repair& operator=(const Repair&) = delete;

  /// Starts an attempt at a point that `method` has checked, if one is due and may succeed.
  void consider(const CheckedPoint& checked, Method& method);
  [[nodiscard]] bool is_running() const { return attempt_.has_value(); }
  /// Does up to `budget` iterations of the attempt. Returns the outcome if it has found an optimum.
  [[nodiscard]] std::optional<Outcome> advance(std::int64_t budget);
  /// Ends any attempt, and gives the map back.
  void abandon();

  /// After the phase's method.
  void serialise(Archive& archive);

 private:
  struct Attempt {
    Attempt(Variant its_variant, const MethodContext& context);

    Variant variant;
    EpochPoints points;
    Point products;
    EpochPrecision precision;
    std::int64_t iterations = 0, k = 0;
    double target = infinity;  ///< the residual at which the full test is worth its cost
    double error = infinity;   ///< of its side, at the last full test
    double lagrangian = 0;     ///< at the point that it started from
  };

  [[nodiscard]] Variant variant_for(const Kkt& kkt) const;
  [[nodiscard]] std::int64_t epoch_length(const Attempt& attempt) const;
  [[nodiscard]] double end_epoch(Attempt& attempt) const;
  [[nodiscard]] Point candidate_of(const Attempt& attempt) const;
  [[nodiscard]] std::optional<Outcome> test(Attempt& attempt, double residual);

  MethodContext context_;
  const Tuning::Repair& tuning_;
  TerminationCheck& termination_;
  const Candidates::OfPhase& kept_;
  std::int64_t next_attempt_;
  bool has_waited_ = false;
  bool wants_new_duals_ = false;  // the kept ones have left too wide a gap
  std::optional<Attempt> attempt_;
};

}  // namespace aapdlp
