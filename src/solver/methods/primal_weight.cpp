#include "solver/methods/primal_weight.h"

#include <algorithm>
#include <cmath>

#include "kernels/coupled_rows.h"
#include "solver/core/tuning.h"

namespace aapdlp {
namespace {

/// Beyond this, or its inverse, one of the two steps is lost in rounding.
constexpr double largest_primal_weight = 1e14;

/// log(target / omega). It is infinite when one side cannot move, since its step is lost in
/// rounding: the distances would then say that it has converged, and omega would never come back.
double weight_error(const MethodContext& context, const Point& start, const Point& end,
                    const Kkt& kkt) {
  const double omega = context.state.primal_weight;
  SquaredLengths moved = squared_distance(context.map().vectors(), end, start);
  if (CoupledRows* const coupled = context.map().coupled_rows()) {
    moved.y +=
        context.map().layout().comm.reduced(coupled->off_diagonal_square(end, start), Reduce::sum);
  }
  const double extreme = tuning.primal_weight.extreme;
  if (omega > extreme || omega < 1 / extreme) {
    const SquaredLengths size = squared_length(context.map().vectors(), end);
    const auto is_stuck = [&](double squared_move, double squared_size, double residual) {
      const double rounding = tuning.primal_weight.rounding;
      return squared_move <= rounding * rounding * squared_size &&
             residual > context.prescreen.tolerance();
    };
    if (omega > 1 && is_stuck(moved.x, size.x, kkt.dual_residual)) return -infinity;
    if (omega < 1 && is_stuck(moved.y, size.y, kkt.primal_residual)) return infinity;
  }
  const double error = 0.5 * std::log(moved.y / moved.x) - std::log(omega);
  if (!std::isnan(error)) return error;
  // Neither side has moved. The larger residual says which needs the longer step.
  return kkt.primal_residual >= kkt.error ? infinity : -infinity;
}

/// A lower bound on log(target / omega). With blocks, y may converge long before x. |dy| then tends
/// to zero, which would lower omega just when primal feasibility needs a larger one.
double least_error_with_blocks(const MethodContext& context, const Kkt& kkt) {
  const auto& blocks = tuning.blocks;
  if (context.kept_duals != nullptr && context.kept_duals->suffice_for(kkt)) return blocks.push;
  const bool y_is_exact = kkt.error_of_y() < blocks.exact &&
                          kkt.dual_residual < blocks.exact_share * kkt.primal_residual;
  return y_is_exact ? 0 : -infinity;
}

}  // namespace

bool smooth_primal_weight(const Settings& settings, const SquaredLengths& moved, double& omega) {
  const double dx = std::sqrt(moved.x);
  const double dy = std::sqrt(moved.y);
  if (!(dx > settings.primal_weight_zero && dy > settings.primal_weight_zero)) return false;
  const double theta = settings.primal_weight_smoothing;
  omega = clip(std::exp(theta * std::log(dy / dx) + (1 - theta) * std::log(omega)),
               1 / largest_primal_weight, largest_primal_weight);
  return true;
}

void PrimalWeightController::update(const MethodContext& context, const Point& start,
                                    const Point& end, const Kkt& kkt) {
  const auto& control = tuning.primal_weight;
  const double most = std::log(control.largest_change);
  double error = weight_error(context, start, end, kkt);
  if (context.state.has_blocks()) error = std::max(error, least_error_with_blocks(context, kkt));
  error = clip(error, -2 * most, 2 * most);
  error_sum_ = control.integral_decay * error_sum_ + error;
  const double change =
      clip(control.proportional_gain * error + control.integral_gain * error_sum_, -most, most);

  // A larger omega lowers the primal residual, at the expense of the dual one.
  const double favoured = change > 0 ? kkt.primal_residual : std::max(kkt.dual_residual, kkt.gap);
  const double neglected = change > 0 ? kkt.dual_residual : kkt.primal_residual;
  if (neglected >
      control.largest_residual_ratio * std::max(favoured, context.prescreen.tolerance()))
    return;
  double& omega = context.state.primal_weight;
  omega = clip(omega * std::exp(change), 1 / largest_primal_weight, largest_primal_weight);
}

}  // namespace aapdlp
