#pragma once

#include <vector>

#include "kernels/problem.h"
#include "solver/kkt.h"
#include "solver/outliers.h"

namespace aapdlp {

struct Judgement {
  Kkt kkt;
  std::vector<double> reduced_costs;
  /// The least tolerance that the point meets: `kkt.error`, or more by the stricter tests.
  double error = 0;
};

/// The last word on whether a point is optimal, from fresh products on the user's own model.
/// Every call is collective.
class Judge {
 public:
  Judge(const LinearModel& model, bool componentwise);

  [[nodiscard]] const Yardstick& yardstick() const { return yardstick_; }
  /// The point must lie within its bounds.
  [[nodiscard]] Judgement operator()(const Point& point) const;

 private:
  [[nodiscard]] double error_without_outliers(const Point& point, const Point& residuals,
                                              const Point& references) const;

  const LinearModel& model_;
  Yardstick yardstick_;
  OutlierCaps caps_;
  bool componentwise_;
};

}  // namespace aapdlp
