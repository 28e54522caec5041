#pragma once

#include <memory>
#include <optional>

#include "solver/polishing/subproblem.h"
#include "solver/termination/termination.h"

namespace aapdlp {

/// Turns a candidate that is nearly a ray into one. The iterates reach a ray only as they solve a
/// least-squares problem, which can be as hard as the LP. But the rays are the solutions of the
/// model with zero costs and zero bounds, and from nearby one of those is easy to find. An
/// *attempt* runs the method on that model. Every call but the accessor is collective.
class RayPolishing {
 public:
  /// All must outlive this.
  RayPolishing(const MethodContext& of_phase, const TerminationCheck& termination)
      : of_phase_(of_phase), termination_(termination) {}

  /// Starts an attempt from the candidate, if one is due.
  void consider(RoughRay candidate);
  [[nodiscard]] bool is_running() const { return subproblem_ != nullptr; }
  /// Does up to `budget` iterations of the attempt. Returns a certificate of the user's model.
  [[nodiscard]] std::optional<Ray> advance(std::int64_t budget);
  void abandon() { subproblem_.reset(); }

  void serialise(Archive& archive);

 private:
  void start(const Point& from);

  MethodContext of_phase_;
  const TerminationCheck& termination_;
  std::int64_t next_attempt_ = 0;
  std::unique_ptr<Subproblem> subproblem_;
  double next_test_ = infinity;  // the residual at which the attempt's point is tested
};

}  // namespace aapdlp
