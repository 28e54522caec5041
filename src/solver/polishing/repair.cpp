#include "solver/polishing/repair.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "aapdlp/error.h"
#include "solver/methods/halpern_schedule.h"

namespace aapdlp {

Repair::Attempt::Attempt(Variant its_variant, const MethodContext& context)
    : variant(its_variant),
      points(context.map().layout()),
      products(context.map().layout(), Unset{}),
      precision(context) {
  context.map().set_variant(variant);
}

Repair::Repair(const MethodContext& of_phase, TerminationCheck& termination,
               const Candidates& candidates)
    : context_(of_phase),
      tuning_(of_phase.tuning.repair),
      termination_(termination),
      kept_(candidates.of_phase),
      next_attempt_(tuning_.first_attempt) {}

/// The model itself, if neither side is ready.
Variant Repair::variant_for(const Kkt& kkt) const {
  const double tol = context_.settings.tol;
  if (kept_.duals && !wants_new_duals_ &&
      duals_suffice(kkt, kept_.duals->bound, context_.norms, tol))
    return std::max(kkt.gap_of_rows, kkt.worth_of_violations) <= tuning_.largest_worth * tol
               ? Variant::zero_costs
               : Variant::model;
  const bool is_near = kkt.gap_of_columns <= tuning_.largest_gap_of_columns * tol &&
                       kkt.dual_residual <= tuning_.largest_dual_residual * tol;
  return is_near ? Variant::zero_bounds : Variant::model;
}

void Repair::consider(const CheckedPoint& checked, Method& method) {
  if (!context_.settings.fits_fused_maps() || context_.state.iterations < next_attempt_) return;
  const Variant variant = variant_for(checked.kkt);
  if (variant == Variant::model) return;
  // A solve that converges fast ends by itself soon after it has come so near.
  if (!std::exchange(has_waited_, true)) {
    next_attempt_ =
        std::llround((1 + tuning_.first_wait) * static_cast<double>(context_.state.iterations));
    return;
  }
  Point start(context_.model.problem().layout(), Unset{});
  checked.copy_to(start);
  std::ranges::fill(variant == Variant::zero_costs ? start.y() : start.x(), 0);
  method.lend_map();
  Attempt& attempt = attempt_.emplace(variant, context_);
  attempt.lagrangian = checked.kkt.lagrangian;
  context_.metric().import_point(start, attempt.points.z);
  attempt.points.anchor.assign(attempt.points.z);
}

std::int64_t Repair::epoch_length(const Attempt& attempt) const {
  const auto before = static_cast<double>(attempt.iterations - attempt.k);
  return std::max<std::int64_t>(tuning_.least_epoch, std::llround(tuning_.epoch_share * before));
}

std::optional<Outcome> Repair::advance(std::int64_t budget) {
  expects(attempt_.has_value(), "an attempt is running");
  Attempt& attempt = *attempt_;
  const std::int64_t length = epoch_length(attempt);
  const std::int64_t count = std::min(budget, length - attempt.k);
  const bool ends_epoch = attempt.k + count == length;
  attempt.precision.iterate(attempt.points, attempt.k, count - (ends_epoch ? 1 : 0),
                            EpochSchedule(context_.tuning.skipping, false), attempt.products);
  attempt.k += count;
  attempt.iterations += count;
  context_.state.polishing_iterations += count;
  if (!ends_epoch) return std::nullopt;

  const double residual = end_epoch(attempt);
  const double limit =
      std::max(static_cast<double>(tuning_.least_limit),
               tuning_.share_of_iterations * static_cast<double>(context_.state.iterations));
  const bool is_last = static_cast<double>(attempt.iterations) >= limit;
  std::optional<Outcome> outcome;
  if (std::isfinite(residual) && (residual <= attempt.target || is_last))
    outcome = test(attempt, residual);
  if (is_last || !std::isfinite(residual)) abandon();
  return outcome;
}

/// Restarts at T(z), and returns the residual there of the side that is wanted.
double Repair::end_epoch(Attempt& attempt) const {
  auto& [z, anchor] = attempt.points;
  attempt.precision.release();
  attempt.k = 0;
  context_.map().step(z, anchor, context_.state.steps(), {});
  context_.map().multiply(anchor, attempt.products);
  const Kkt kkt = context_.kkt(anchor, attempt.products);
  const bool is_primal = attempt.variant == Variant::zero_costs;
  z.assign(anchor);
  return is_primal ? kkt.primal_residual : kkt.dual_residual;
}

/// The attempt's side, with the kept y or else the most promising x.
Point Repair::candidate_of(const Attempt& attempt) const {
  Point point(context_.model.problem().layout(), Unset{});
  context_.model.export_map_point(attempt.points.anchor, point);
  if (attempt.variant == Variant::zero_costs) {
    std::ranges::copy(kept_.duals->y, point.y().begin());
  } else {
    std::ranges::copy(kept_.promising->point.x(), point.x().begin());
    context_.model.maps().variable_bounds().absorb_reduced_costs(point);
  }
  return point;
}

/// Ends the attempt, unless its side is still infeasible and may yet close the gap.
std::optional<Outcome> Repair::test(Attempt& attempt, double residual) {
  const double tol = context_.settings.tol;
  const bool is_primal = attempt.variant == Variant::zero_costs;
  Point point = candidate_of(attempt);
  Answer answer = termination_.answer_at(point, context_.state.iterations);
  const Assessment& assessment = answer.assessment;
  Kkt kkt = assessment.kkt;
  kkt.lagrangian = attempt.lagrangian;
  kkt = with_duals(kkt, {kkt.dual_objective, kkt.dual_residual}, context_.norms);
  const double error = is_primal ? assessment.error_of_x() : assessment.error_of_y();
  const double gap = is_primal ? kkt.gap_error : kkt.gap_of_columns / tuning_.share_of_duals;
  if (termination_.error_of(assessment) <= tol) {
    abandon();
    return termination_.accept(point, assessment.kkt.error, std::move(answer));
  }
  // The map may not see what is left, as in a frozen column.
  const bool is_falling = error < tuning_.least_fall * std::exchange(attempt.error, error);
  if (error > tol && gap <= tol && is_falling) {
    attempt.target = residual * clip(tuning_.optimism * tol / error, 0.01, 0.5);
    return std::nullopt;
  }
  wants_new_duals_ =
      is_primal && gap > tol && kkt.gap_of_columns > tuning_.share_for_new_duals * tol;
  abandon();
  if (!is_primal && error <= tol && gap <= tol) {
    termination_.keep_duals(point, assessment);
    next_attempt_ = 0;
  }
  return std::nullopt;
}

void Repair::abandon() {
  if (!attempt_) return;
  const auto now = static_cast<double>(context_.state.iterations);
  next_attempt_ =
      std::llround(now + std::max(tuning_.spacing * now,
                                  tuning_.pause * static_cast<double>(attempt_->iterations)));
  attempt_.reset();
  context_.map().set_variant(Variant::model);
}

void Repair::serialise(Archive& archive) {
  if (archive.loading() && !archive.has("state/repair")) return;
  archive.value("state/repair/next_attempt", next_attempt_);
  serialise_flag(archive, "state/repair/wants_new_duals", wants_new_duals_);
  serialise_flag(archive, "state/repair/has_waited", has_waited_);
  auto number = static_cast<std::int64_t>(attempt_ ? attempt_->variant : Variant::model);
  archive.value("state/repair/variant", number);
  const auto variant = static_cast<Variant>(number);
  if (variant < Variant::model || variant > Variant::zero_bounds)
    throw Error("the checkpoint's repair is damaged");
  // A resume with a tighter tolerance drops the kept duals.
  if (variant == Variant::model || (variant == Variant::zero_costs && !kept_.duals)) return;
  Attempt& attempt = attempt_ ? *attempt_ : attempt_.emplace(variant, context_);
  archive.value("state/repair/iterations", attempt.iterations);
  archive.value("state/repair/k", attempt.k);
  archive.value("state/repair/target", attempt.target);
  archive.value("state/repair/error", attempt.error);
  archive.value("state/repair/lagrangian", attempt.lagrangian);
  context_.metric().serialise(archive, "state/repair/iterate", attempt.points.z.all());
  context_.metric().serialise(archive, "state/repair/anchor", attempt.points.anchor.all());
  attempt.precision.serialise(archive, "state/repair/single/");
}

}  // namespace aapdlp
