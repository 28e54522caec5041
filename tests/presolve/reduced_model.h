#pragma once

#include "presolve/numerics.h"
#include "presolve/presolve.h"

namespace aapdlp::test {

/// A Presolve that keeps its reduced model, and so can work out what postsolve must be told.
class PresolveWithModel : public Presolve {
 public:
  template <class... Arguments>
  PresolveWithModel(const Lp& lp, const std::function<bool()>& should_stop, Arguments... arguments)
      : Presolve(lp, should_stop, arguments...), reduced_(take_reduced()) {}

  [[nodiscard]] const Lp& reduced() const { return reduced_; }

  [[nodiscard]] PrimalDual postsolve(const PrimalDual& point) const { return undo(point, false); }
  [[nodiscard]] std::vector<double> postsolve_primal_ray(const std::vector<double>& ray) const {
    return undo({ray, {}}, true).x;
  }
  [[nodiscard]] std::vector<double> postsolve_dual_ray(const std::vector<double>& ray) const {
    return undo({{}, ray}, true).y;
  }
  [[nodiscard]] PrimalDual reduce(const PrimalDual& point) const {
    return projected(Presolve::reduce(point), false);
  }

 private:
  /// An empty x or y counts as zero.
  [[nodiscard]] PrimalDual projected(PrimalDual point, bool is_ray) const {
    point.x.resize(reduced_.cost.size());
    point.y.resize(reduced_.row_lower.size());
    for (std::size_t j = 0; j < point.x.size(); ++j) {
      const presolve::Interval bounds{reduced_.lower[j], reduced_.upper[j]};
      point.x[j] = (is_ray ? bounds.cone() : bounds).nearest(point.x[j]);
    }
    for (std::size_t i = 0; i < point.y.size(); ++i)
      point.y[i] =
          presolve::Interval{reduced_.row_lower[i], reduced_.row_upper[i]}.allowed(point.y[i]);
    return point;
  }

  [[nodiscard]] PrimalDual undo(const PrimalDual& rough, bool is_ray) const {
    const auto [x, y] = projected(rough, is_ray);
    ReducedPoint point{x, y, is_ray ? std::vector<double>(x.size()) : reduced_.cost,
                       std::vector<double>(y.size())};
    const SparseRows& matrix = reduced_.matrix;
    for (Index i = 0; i < matrix.rows(); ++i) {
      for (std::int64_t at = matrix.start[i]; at < matrix.start[i + 1]; ++at) {
        point.activities[i] += matrix.value[at] * x[matrix.index[at]];
        point.reduced_costs[matrix.index[at]] -= matrix.value[at] * y[i];
      }
    }
    return Presolve::postsolve(std::move(point), is_ray);
  }

  Lp reduced_;
};

}  // namespace aapdlp::test
