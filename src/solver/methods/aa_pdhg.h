#pragma once

#include <optional>
#include <vector>

#include "solver/anderson/aa_step.h"
#include "solver/methods/method.h"

namespace aapdlp {

/// `pdhg`, and `aa` and `faa`, which take an Anderson step in its place whenever
///
///     |T(u) - u| <= D |g_0| (accepted / divisor + 1)^-(1 + epsilon).
///
/// That is seldom, so the latest iterates are only kept, by swapping pointers, and become columns
/// of the history when a step is due.
class AaPdhg final : public Method {
 public:
  AaPdhg(const MethodContext& context, const Point& start);

  std::optional<Kkt> advance(std::int64_t budget, const Goal& goal) override;
  void export_checked(Point& whole) const override { export_iterate(whole); }
  void export_iterate(Point& whole) const override;
  void serialise(Archive& archive) override;

 private:
  [[nodiscard]] Point& current() { return trail_[trail_length_ - 1]; }
  void iterate(bool before_check);
  [[nodiscard]] bool safeguard_admits() const;
  void take_anderson_step();
  void update_primal_weight();

  MethodContext context_;
  std::optional<AaStep> anderson_;
  /// The iterates since the last Anderson step, each the image of the one before.
  std::vector<Point> trail_;
  std::int64_t trail_length_ = 1;
  /// The sample that the last Anderson step started from, while the trail still follows on it.
  std::vector<Point> before_trail_;
  bool has_before_trail_ = false;
  Point at_last_update_, products_;

  std::int64_t k_ = 0;
  double first_residual_ = 0;
  double previous_residual_ = 0;
  bool chained_ = false;
};

}  // namespace aapdlp
