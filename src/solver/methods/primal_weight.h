#pragma once

#include "solver/methods/method.h"

// Updates of the primal weight omega. Both aim at |dy| / |dx|, the ratio of the distances moved.

namespace aapdlp {

/// PDLP's update, which the paper uses: log omega moves part of the way to the target. False, with
/// no change, if either side has hardly moved.
bool smooth_primal_weight(const MethodContext& context, const SquaredLengths& moved);

/// A PI controller on log omega, after cuPDLPx, with guards against a weight that runs away.
class PrimalWeightController {
 public:
  /// Updates the context's omega for an epoch from `start` to `end`, where the residuals are `kkt`.
  /// Collective.
  void update(const MethodContext& context, const Goal& goal, const Point& start, const Point& end,
              const Kkt& kkt);

  void serialise(Archive& archive) { archive.value("state/weight_error_sum", error_sum_); }

 private:
  double error_sum_ = 0;
};

}  // namespace aapdlp
