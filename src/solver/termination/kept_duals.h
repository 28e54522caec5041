#pragma once

#include <cstdint>
#include <vector>

#include "solver/termination/optimality.h"
#include "solver/termination/prescreen.h"

namespace aapdlp {

/// A dual feasible y from an earlier iterate, kept to be paired with a later primal feasible x.
///
/// With blocks, primal and dual feasibility can need primal weights that are orders of magnitude
/// apart, so that no single iterate has both. Only the duality gap couples x and y, so they may
/// come from different iterates. Each Kkt here is on the presolved model, and each Assessment on
/// the user's.
class KeptDuals {
 public:
  KeptDuals(const Layout& layout, const LpNorms& norms, double tolerance)
      : rows_(layout.rows), prescreen_(norms, tolerance), tolerance_(tolerance) {}

  /// Whether a y is kept, and its dual objective is within tolerance of this iterate's Lagrangian.
  [[nodiscard]] bool suffice_for(const Kkt& kkt) const;
  /// Whether a y is kept, and its duality gap with this iterate's x is within tolerance.
  [[nodiscard]] bool close_gap_of(const Kkt& kkt) const;

  /// Whether no kept y suffices, and this iterate's y is accurate enough for the full test.
  [[nodiscard]] bool are_sought_at(const Kkt& kkt, std::int64_t iterations) const;
  /// Keeps the point's y if it is dual feasible by `assessment`; otherwise tightens the prescreen.
  void offer(const Point& point, const Kkt& kkt, const Assessment& assessment,
             std::int64_t iterations);
  /// Replaces a point's duals by the kept ones.
  void copy_to(Point& point) const;
  /// Drops the kept y, and halves the prescreen's tolerance for the next one.
  void discard();

  /// Collective.
  void serialise(Archive& archive);

 private:
  [[nodiscard]] bool are_kept() const { return error_ <= tolerance_; }

  std::size_t rows_;
  Prescreen prescreen_;
  double tolerance_;
  double error_ = infinity;  // of `y_`, by the full test; a resume may have a tighter tolerance
  DualBound bound_;
  std::vector<double> y_;
};

}  // namespace aapdlp
