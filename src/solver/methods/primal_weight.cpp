#include "solver/methods/primal_weight.h"

#include <algorithm>
#include <cmath>

#include "solver/termination/criteria.h"

namespace aapdlp {
namespace {

/// log(target / omega). It is infinite when one side cannot move, since its step is lost in
/// rounding: the distances would then say that it has converged, and omega would never come back.
double weight_error(const MethodContext& context, const Goal& goal, const Point& start,
                    const Point& end, const Kkt& kkt) {
  const double omega = context.state.primal_weight;
  const SquaredLengths moved = context.metric().squared_distance(end, start);
  const double extreme = context.tuning.primal_weight.extreme;
  if (omega > extreme || omega < 1 / extreme) {
    const SquaredLengths size = squared_length(context.map().vectors(), end);
    const auto is_stuck = [&](double squared_move, double squared_size, double residual) {
      const double rounding = context.tuning.primal_weight.rounding;
      return squared_move <= rounding * rounding * squared_size &&
             residual > goal.prescreen.tolerance();
    };
    if (omega > 1 && is_stuck(moved.x, size.x, kkt.dual_residual)) return -infinity;
    if (omega < 1 && is_stuck(moved.y, size.y, kkt.primal_residual)) return infinity;
  }
  const double error = 0.5 * std::log(moved.y / moved.x) - std::log(omega);
  if (!std::isnan(error)) return error;
  // Neither side has moved. The larger residual says which needs the longer step.
  return kkt.primal_residual >= kkt.error ? infinity : -infinity;
}

/// A lower bound on log(target / omega). Under some metrics, y may converge long before x. |dy|
/// then tends to zero, which would lower omega just when primal feasibility needs a larger one.
double least_error(const MethodContext& context, const Goal& goal, const Kkt& kkt) {
  const MetricTuning& rule = context.metric().tuning();
  if (goal.kept_duals && duals_suffice(kkt, *goal.kept_duals, context.norms, context.settings.tol))
    return rule.push;
  const bool y_is_exact =
      kkt.error_of_y() < rule.exact && kkt.dual_residual < rule.exact_share * kkt.primal_residual;
  return y_is_exact ? 0 : -infinity;
}

}  // namespace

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

void PrimalWeightController::update(const MethodContext& context, const Goal& goal,
                                    const Point& start, const Point& end, const Kkt& kkt) {
  const auto& control = context.tuning.primal_weight;
  const double most = std::log(control.largest_change);
  double error = weight_error(context, goal, start, end, kkt);
  error = std::max(error, least_error(context, goal, kkt));
  error = clip(error, -2 * most, 2 * most);
  error_sum_ = control.integral_decay * error_sum_ + error;
  const double change =
      clip(control.proportional_gain * error + control.integral_gain * error_sum_, -most, most);

  // A larger omega lowers the primal residual, at the expense of the dual one.
  const double favoured = change > 0 ? kkt.primal_residual : std::max(kkt.dual_residual, kkt.gap);
  const double neglected = change > 0 ? kkt.dual_residual : kkt.primal_residual;
  if (neglected > control.largest_residual_ratio * std::max(favoured, goal.prescreen.tolerance()))
    return;
  double& omega = context.state.primal_weight;
  omega = clip(omega * std::exp(change), 1 / control.largest, control.largest);
}

}  // namespace aapdlp
