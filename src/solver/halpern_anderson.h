#pragma once

#include <optional>

#include "solver/anderson_history.h"
#include "solver/evaluation.h"

namespace aapdlp {

/// Anderson extrapolation over samples of one Halpern epoch, in the metric M. Short epochs, which
/// gain nothing from it, give no samples and cost neither time nor memory.
/// The columns are differences, so single precision loses nothing that matters.
class HalpernAnderson {
 public:
  explicit HalpernAnderson(const MethodContext& context);

  void forget();

  /// Offers the evaluation at iteration `k` of the epoch. If it is taken as a sample, its `move`
  /// and `metric_move` are left undefined, and there is a proposal if the history promises to
  /// multiply the residual by at most `wanted`. Collective, with one allreduce.
  void offer(Evaluation& evaluation, std::int64_t k, bool epoch_ends, double wanted);

  [[nodiscard]] bool has_proposal() const { return !coefficients_.empty(); }
  /// Writes the projected proposal, which is then spent.
  void take_proposal(Point& point);
  [[nodiscard]] const Point& newest_image() const { return newest_->image; }

  void exchange_state(Archive& archive);

 private:
  void add_column(const Evaluation& sample, double wanted);

  MethodContext context_;
  AndersonHistory<float> history_;
  std::optional<Evaluation> newest_;
  std::int64_t newest_k_ = 0;  // 0 before the epoch's first sample
  std::vector<double> coefficients_;
};

}  // namespace aapdlp
