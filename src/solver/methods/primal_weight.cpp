#include "solver/methods/primal_weight.h"

#include <algorithm>
#include <cmath>

namespace aapdlp {

bool smooth_primal_weight(const MethodContext& context, const SquaredLengths& moved) {
  const Settings& settings = context.settings;
  const double largest = context.tuning.primal_weight.largest;
  double& omega = context.state.primal_weight;
  const double dx = std::sqrt(moved.x);
  const double dy = std::sqrt(moved.y);
  if (!(dx > settings.primal_weight_zero && dy > settings.primal_weight_zero)) return false;
  const double theta = settings.primal_weight_smoothing;
  omega = clip(std::exp(theta * std::log(dy / dx) + (1 - theta) * std::log(omega)), 1 / largest,
               largest);
  return true;
}

double controlled_primal_weight(double omega, const SquaredLengths& moved, const Kkt& kkt,
                                double tolerance, bool duals_suffice,
                                const Tuning::PrimalWeight& tuning) {
  const double least = tuning.least_residual * tolerance;
  const double primal =
      std::max({kkt.primal_residual, tuning.weight_of_gap * kkt.gap_of_rows, least});
  const double dual = std::max(kkt.projected_gradient, least);
  const double dual_or_gap = std::max(dual, kkt.gap_of_columns);

  const double error = 0.5 * std::log(moved.y / moved.x) - std::log(omega);
  // If neither side has moved, the larger residual says which needs the longer step.
  double step = tuning.gain * (std::isnan(error) ? std::log(primal / dual_or_gap) : error);
  if (duals_suffice) {
    step = std::max(step, tuning.push);
  } else {
    step = clip(step,
                -tuning.restoring_gain * std::log(tuning.largest_primal_lag * dual_or_gap / primal),
                tuning.restoring_gain * std::log(tuning.largest_dual_lag * primal / dual));
  }
  // Once y is exact, the columns' gap is rounding times the size of x. A longer step for x would
  // only let it drift further.
  const bool y_is_exact = kkt.projected_gradient <= std::min(tuning.exact_gradient, tolerance) &&
                          kkt.projected_gradient < tuning.exact_share * kkt.primal_residual;
  if (y_is_exact) step = std::max(step, 0.0);
  return clip(omega * std::exp(clip(step, -tuning.largest_step, tuning.largest_step)),
              1 / tuning.largest, tuning.largest);
}

}  // namespace aapdlp
