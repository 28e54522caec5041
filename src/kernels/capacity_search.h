#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/group_sweep.h"
#include "problem/lp_vectors.h"

namespace aapdlp {

/// Finds a capacity's next value. That minimises, within its bounds, the convex and piecewise
/// quadratic
///
///     (z - v)^2 / (2 D) + sum of dist(v_t, [lower_t(z), upper_t(z)])^2 / (2 D_t),
///
/// where v and v_t are the unprojected steps of z and of its columns, and D their preconditioners.
/// It is Newton's method inside a bracket, and the caller evaluates the sum.
class CapacitySearch {
 public:
  struct Start {
    double current, unprojected, preconditioner, lower, upper;
  };

  explicit CapacitySearch(const Start& start)
      : start_(start), value_(clip(start.current, start.lower, start.upper)) {}

  [[nodiscard]] const Start& start() const { return start_; }
  /// Where the sum is to be evaluated, and in the end the minimiser.
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] bool is_done() const { return is_done_; }

  /// Takes the first and the second derivative of the sum at `value`.
  void update(GroupSums sums) {
    const double first = sums.first + (value_ - start_.unprojected) / start_.preconditioner;
    const double second = sums.second + 1 / start_.preconditioner;
    (first < 0 ? below_ : above_) = value_;
    double next = clip(value_ - first / second, start_.lower, start_.upper);
    const double step = std::abs(next - value_);
    // After a short Newton step, the error is much smaller than the step. The method is exact on
    // one quadratic piece, so further steps with the same second derivative are rounding. One
    // repeat proves nothing, as two pieces can have equal second derivatives.
    const bool is_short =
        !(step > accuracy * std::abs(next - start_.current) + rounding * std::abs(next));
    passes_in_piece_ = second == second_ ? passes_in_piece_ + 1 : 0;
    is_done_ = is_short || passes_in_piece_ == 3 || ++passes_ == most_passes;
    second_ = second;
    if (!is_done_ && !(next > below_ && next < above_)) {
      next = (below_ + above_) / 2;
      second_ = 0;
    }
    value_ = next;
  }

 private:
  static constexpr double accuracy = 1e-3;
  static constexpr double rounding = 1e-15;
  static constexpr int most_passes = 60;

  Start start_;
  double value_;
  double below_ = -infinity, above_ = infinity;  // of the minimiser
  double second_ = 0;                            // where the last Newton step began
  int passes_ = 0, passes_in_piece_ = 0;
  bool is_done_ = false;
};

}  // namespace aapdlp
