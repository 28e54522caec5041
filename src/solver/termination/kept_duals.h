#pragma once

#include <cstdint>
#include <vector>

#include "solver/termination/optimality.h"
#include "solver/termination/prescreen.h"

namespace aapdlp {

/// Duals that have passed their half of the optimality test, kept until an x passes the other half.
///
/// With blocks the two halves can need primal weights that are orders of magnitude apart, so that
/// no single iterate passes both. But x and y need not come from the same iterate: only the gap
/// joins them. Errors are those of a check, unless they come in an Assessment.
class KeptDuals {
 public:
  KeptDuals(const Layout& layout, const LpNorms& norms, double tolerance)
      : rows_(layout.rows), prescreen_(norms, tolerance), tolerance_(tolerance) {}

  /// Whether duals are kept, and their objective is near enough to this check's Lagrangian.
  [[nodiscard]] bool suffice_for(const Kkt& kkt) const;
  /// Whether they also close the gap with this check's x.
  [[nodiscard]] bool close_gap_of(const Kkt& kkt) const;

  /// Whether a check's duals are needed, and are worth the full test.
  [[nodiscard]] bool are_sought_at(const Kkt& kkt, std::int64_t iterations) const;
  /// Keeps the duals of a point of the Problem, if its assessment passes them.
  void offer(const Point& point, const Kkt& kkt, const Assessment& assessment,
             std::int64_t iterations);
  /// Replaces a point's duals by the kept ones.
  void copy_to(Point& point) const;
  /// Gives them up, and asks more of the next.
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
