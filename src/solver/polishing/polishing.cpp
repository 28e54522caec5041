#include "solver/polishing/polishing.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "aapdlp/error.h"

namespace aapdlp {

Polishing::Polishing(const MethodContext& of_phase, const TerminationCheck& termination,
                     Candidates& candidates)
    : of_phase_(of_phase),
      settings_(of_phase.settings),
      tuning_(of_phase.tuning),
      maps_(of_phase.model.maps()),
      termination_(termination),
      candidates_(candidates),
      state_(of_phase.state),
      next_attempt_(tuning_.polishing.first_attempt) {}

void Polishing::consider(const CheckedPoint& checked) {
  const double least_ratio = tuning_.polishing.least_ratio;
  const bool is_wanted = settings_.polish && settings_.is_halpern() &&
                         settings_.gap_tolerance() >= least_ratio * settings_.tol;
  if (!is_wanted || state_.iterations < next_attempt_ || checked.kkt.gap_error > settings_.tol ||
      checked.kkt.error < least_ratio * settings_.tol)
    return;
  next_attempt_ = 2 * state_.iterations;
  checked.copy_to(point_.emplace(maps_.problem().layout(), Unset{}));
  is_last_resort_ = false;
  start(Side::primal);
}

void Polishing::seek_feasible_point(const Point& start_point) {
  point_.emplace(maps_.problem().layout(), Unset{}).assign(start_point);
  is_last_resort_ = true;
  start(Side::primal);
}

void Polishing::start(Side side) {
  side_ = side;
  target_ = settings_.tol;
  Point from(maps_.problem().layout());
  if (side == Side::primal) {
    std::ranges::copy(point_->x(), from.x().begin());
  } else {
    std::ranges::copy(point_->y(), from.y().begin());
  }
  subproblem_.reset();
  subproblem_ = std::make_unique<Subproblem>(
      of_phase_, side == Side::primal ? drop_objective : drop_bounds, from);
}

void Polishing::abandon() {
  subproblem_.reset();
  point_.reset();
  side_ = Side::none;
}

std::optional<Point> Polishing::advance(std::int64_t budget) {
  const std::int64_t limit =
      is_last_resort_ ? std::numeric_limits<std::int64_t>::max()
                      : static_cast<std::int64_t>(tuning_.polishing.share_of_iterations *
                                                  static_cast<double>(state_.iterations));
  const std::optional<Kkt> kkt =
      subproblem_->advance(std::min(budget, limit - subproblem_->iterations()));
  if (!kkt || !has_succeeded(*kkt)) {
    if (subproblem_->iterations() >= limit || (kkt && !std::isfinite(kkt->error))) abandon();
    return std::nullopt;
  }
  if (side_ == Side::primal && !is_last_resort_) {
    start(Side::dual);
    return std::nullopt;
  }
  std::optional<Point> polished = std::move(point_);
  if (is_last_resort_) candidates_.of_phase.feasible.swap(polished);
  abandon();
  return is_last_resort_ ? std::nullopt : std::move(polished);
}

/// Puts the side into the attempt's point once its residual is small, and tests it there.
bool Polishing::has_succeeded(const Kkt& kkt) {
  const bool is_primal = side_ == Side::primal;
  const double residual = is_primal ? kkt.primal_residual : kkt.dual_residual;
  if (!(residual <= target_)) return false;
  const Point reached = subproblem_->checked_point();
  std::ranges::copy(is_primal ? reached.x() : reached.y(),
                    (is_primal ? point_->x() : point_->y()).begin());
  const Assessment assessment = termination_.answer_at(*point_, state_.iterations).assessment;
  // An x that is wanted only for its feasibility need not meet its share of `objective_error`.
  const double of_x = is_last_resort_ ? assessment.primal_error() : assessment.error_of_x();
  const double error =
      is_primal ? of_x : std::max(assessment.dual_error(), assessment.of(Test::objective_error));
  target_ = residual * std::min(0.5, settings_.tol / error);
  return error <= settings_.tol;
}

void Polishing::serialise(Archive& archive) {
  if (archive.loading() && !archive.has("state/polishing")) return;
  archive.value("state/polishing/next_attempt", next_attempt_);
  auto side = static_cast<std::int64_t>(is_last_resort_ ? Side::none : side_);
  archive.value("state/polishing/side", side);
  if (side == 0) return;
  if (side < 0 || side > static_cast<std::int64_t>(Side::dual))
    throw Error("the checkpoint's polishing is damaged");
  if (archive.loading()) point_.emplace(maps_.problem().layout());
  serialise_whole(archive, "state/polishing/point", maps_.problem().layout(), point_->all());
  if (archive.loading()) start(static_cast<Side>(side));
  archive.value("state/polishing/target", target_);
  subproblem_->serialise(archive, "state/polishing/");
}

}  // namespace aapdlp
