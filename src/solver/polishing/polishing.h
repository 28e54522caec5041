#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "solver/polishing/subproblem.h"
#include "solver/termination/termination.h"

namespace aapdlp {

/// Feasibility polishing, after PDLP (arXiv 2501.07018). Finding a feasible point near a given one
/// is much easier than finding an optimum. So an *attempt* runs the method with zero costs from
/// (x, 0), and then with zero bounds from (0, y). It leaves the phase's own iteration as it was.
/// Every call but the accessors is collective.
class Polishing {
 public:
  /// All must outlive this. Iterations are counted in the state's `polishing_iterations`.
  Polishing(const MethodContext& of_phase, const TerminationCheck& termination,
            Candidates& candidates);
  Polishing(const Polishing&) = delete;
  Polishing& operator=(const Polishing&) = delete;

  /// Starts an attempt at a checked point, if one is due and only the residuals miss the tolerance.
  void consider(const CheckedPoint& checked);
  /// Starts one for x alone, with no limit of iterations. The result goes to the candidates.
  /// The attempt is not saved in a checkpoint.
  void seek_feasible_point(const Point& start);

  [[nodiscard]] bool is_running() const { return subproblem_ != nullptr; }
  /// Does up to `budget` iterations of the attempt. Returns a point of the Problem once both sides
  /// are feasible; its gap may have grown.
  [[nodiscard]] std::optional<Point> advance(std::int64_t budget);
  /// Frees what an attempt holds.
  void abandon();

  void serialise(Archive& archive);

 private:
  /// Checkpoints store these numbers.
  enum class Side : std::int64_t { none, primal, dual };

  void start(Side side);
  [[nodiscard]] bool has_succeeded(const Kkt& kkt);

  MethodContext of_phase_;
  const Settings& settings_;
  const Tuning& tuning_;
  const MapFactory& maps_;
  const TerminationCheck& termination_;
  Candidates& candidates_;
  IterationState& state_;
  std::int64_t next_attempt_;

  // Of the attempt.
  std::optional<Point> point_;
  std::unique_ptr<Subproblem> subproblem_;
  Side side_ = Side::none;
  bool is_last_resort_ = false;
  double target_ = 0;  // the residual at which the full test is worth its cost
};

}  // namespace aapdlp
