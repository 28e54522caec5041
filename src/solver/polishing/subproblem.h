#pragma once

#include <memory>
#include <optional>

#include "solver/methods/method.h"

namespace aapdlp {

/// A run of a phase's method on its Problem with other costs or bounds. It has a map and iterates
/// of its own, so the phase's stay as they are. Every call but the accessor is collective.
class Subproblem {
 public:
  /// `drop` edits the costs or bounds. What `of_phase` refers to must outlive this.
  Subproblem(const MethodContext& of_phase, void (*drop)(LpVectors&), const Point& start);
  Subproblem(const Subproblem&) = delete;
  Subproblem& operator=(const Subproblem&) = delete;

  /// As `Method::advance`. The iterations are added to the phase's `polishing_iterations`.
  [[nodiscard]] std::optional<Kkt> advance(std::int64_t budget);
  [[nodiscard]] std::int64_t iterations() const { return state_.iterations; }
  /// The point of the check that `advance` has just returned.
  [[nodiscard]] Point checked_point() const;

  /// With `prefix` before each name.
  void serialise(Archive& archive, const std::string& prefix);

 private:
  IterationState& state_of_phase_;
  Problem problem_;
  Settings settings_;
  Goal goal_;
  IterationState state_;
  ActiveModel model_;
  std::unique_ptr<Method> method_;
};

}  // namespace aapdlp
