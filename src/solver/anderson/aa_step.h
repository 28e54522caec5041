#pragma once

#include <vector>

#include "solver/anderson/history.h"
#include "solver/core/settings.h"

namespace aapdlp {

/// A point and its image under the PDHG map.
struct Sample {
  const Point& point;
  const Point& image;
};

/// The Anderson step of AA-PDHG and FAA-PDHG, in the scaled model:
///
///     u + beta Dhat (g - dG c) - dU c,   g = T(u) - u,
///
/// where c fits dG c to g: by regularised normal equations, or by QR on filtered columns.
class AaStep {
 public:
  AaStep(const Settings& settings, const MapFactory& maps);

  /// Adds the column of two consecutive samples. It does not communicate.
  void add(const Sample& older, const Sample& newer);
  void forget() { history_.clear(); }

  /// The projected step from the newest sample; false if the history gives none.
  /// `result` may be no part of the sample. Collective, with one reduction.
  [[nodiscard]] bool step(const Sample& newest, Point& result);

  /// Sets Dhat = ((1 - alpha) I + alpha Dhat_0) diag(1 / omega, omega).
  void update_dhat(double alpha, double omega);

  void serialise(Archive& archive, const Metric& metric);

 private:
  [[nodiscard]] bool filter_and_fit(SmallVector& coefficients);

  const Settings& settings_;
  const MapFactory& maps_;
  AndersonHistory<double> history_;  // in the scaled model
  Point factors_;                    // the roots of the preconditioner
  Point first_dhat_;
  Point residual_;
  double alpha_ = 1;
  double dhat_omega_ = 1;
  std::vector<double> my_factor_, all_factors_;  // for the QR
};

}  // namespace aapdlp
