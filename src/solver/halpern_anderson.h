#pragma once

#include <optional>

#include "solver/anderson_history.h"
#include "solver/evaluation.h"

namespace aapdlp {

/// Anderson extrapolation over samples of Halpern's iterates.
///
/// -M(T(z) - z) is a subgradient of the Lagrangian at T(z), whatever the steps. So a sample is
/// that pair, and it stays valid when a restart changes the steps: only the Gram matrix, which
/// weighs subgradients by the steps, is made anew. The columns are differences of samples, so
/// single precision loses nothing that matters.
///
/// While the same bounds are active, the rows' part of the subgradient depends on x alone, and the
/// columns' part on y alone. So x and y each get their own fit, to the other side's part.
class HalpernAnderson {
 public:
  explicit HalpernAnderson(const MethodContext& context);

  void steps_changed() {
    history_.forget_gram();
    unit_ = 0;
  }

  /// Offers the evaluation at iteration `k` of an epoch. If it is taken as a sample, its `move` and
  /// `metric_move` are left undefined, and there is a proposal if the history promises to multiply
  /// the residual by at most `wanted`. Collective, with one allreduce.
  void offer(Evaluation& evaluation, std::int64_t k, bool epoch_ends, double wanted);

  [[nodiscard]] bool has_proposal() const { return !coefficients_.empty(); }
  /// Writes the projected proposal, which is then spent.
  void take_proposal(Point& point);
  [[nodiscard]] const Point& newest_image() const { return newest_->image; }

  void exchange_state(Archive& archive);

 private:
  struct Sample {
    explicit Sample(const Layout& layout) : image(layout, Unset{}), subgradient(layout, Unset{}) {}
    Point image, subgradient;
  };

  [[nodiscard]] bool sample_due(std::int64_t k, bool epoch_ends) const;
  void add_column(const Evaluation& evaluation);
  void fit(Evaluation& evaluation, double wanted);

  MethodContext context_;
  AndersonHistory<float> history_;
  std::optional<Sample> newest_;
  std::int64_t sampled_at_ = 0;       // the iteration of the newest sample; 0 before the first
  double unit_ = 0;                   // of the Gram matrix; 0 until it is made anew
  std::vector<double> coefficients_;  // of the proposal: those for y, then those for x
};

}  // namespace aapdlp
