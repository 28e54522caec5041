#include "solver/halpern_method.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/primal_weight.h"
#include "solver/restart_method.h"

namespace aapdlp {
namespace {

/// An Anderson point must cut the residual to this share, or to the second if the epoch ends
/// anyway.
constexpr double anderson_gain = 0.6;
constexpr double anderson_gain_at_restart = 0.9;
/// Checks in a long epoch are this share of it apart.
constexpr double check_spacing = 0.05;

/// The controller of the primal weight.
constexpr double proportional_gain = 0.7;
constexpr double integral_gain = 0.01;
constexpr double integral_fade = 0.3;
constexpr double largest_weight_change = 10;
constexpr double far_ahead = 1e4;
/// Beyond this weight or its inverse, a move of this relative size is taken for rounding.
constexpr double extreme_weight = 1e4;
constexpr double rounding = 1e-14;

}  // namespace

HalpernMethod::Vectors::Vectors(const MethodContext& context)
    : z(context.map().layout()), anchor(context.map().layout(), Unset{}) {
  if (context.settings.method == "aa-halpern") anderson.emplace(context);
}

HalpernMethod::HalpernMethod(const MethodContext& context, const Point& start)
    : context_(context), vectors_(context) {
  context.map().from_problem(start.all(), vectors_->z.all());
  if (context.settings.working_set) working_set_.emplace(context, vectors_->z);
  if (context.settings.rescale) rescaling_.emplace(context);
  vectors_->anchor.assign(vectors_->z);
  apply_rescaling();
}

std::optional<Kkt> HalpernMethod::advance(std::int64_t budget) {
  if (working_set_) working_set_->spare_point();
  if (trial_waits()) return conclude_check();
  Course& course = context_.course;
  Vectors& v = *vectors_;
  const std::int64_t plain = std::min(budget, next_check_ - k_);
  context_.map().halpern(v.z, v.anchor, course.steps(), k_, plain,
                         working_set_ ? working_set_->resting() : Resting::updated);
  k_ += plain;
  course.iterations += plain;
  if (plain == budget) return std::nullopt;

  evaluate(v.z);
  ++course.iterations;
  if (std::isnan(latest().residual)) return Kkt{.error = infinity};
  if (k_ == 0) {
    first_residual_ = previous_residual_ = latest().residual;
    continue_epoch();
    return std::nullopt;
  }
  if (v.anderson) v.anderson->offer(check().latest, k_, restart_due(), wanted_of_anderson());
  if (trial_waits() && plain + 1 == budget) return std::nullopt;
  return conclude_check();
}

HalpernMethod::Check& HalpernMethod::check() {
  std::optional<Check>& held = vectors_->check;
  return held ? *held : held.emplace(context_.map().layout());
}

void HalpernMethod::evaluate(const Point& z) {
  auto& [latest, products, products_are_stale] = check();
  latest.evaluate(context_.map(), context_.course.steps(), z, products);
  products_are_stale = false;
  if (k_ > 0) kkt_ = context_.kkt(latest.image, products);
}

bool HalpernMethod::restart_due() const {
  const Settings& settings = context_.settings;
  if (settings.restart_length > 0) return k_ + 1 >= settings.restart_length;
  return restart_is_due(settings, latest().residual, first_residual_, previous_residual_, k_ + 1,
                        context_.course.iterations);
}

bool HalpernMethod::trial_waits() const {
  return vectors_->anderson && vectors_->anderson->has_proposal();
}

double HalpernMethod::wanted_of_anderson() const {
  return restart_due() ? anderson_gain_at_restart : anderson_gain;
}

/// True if the proposal is now the latest evaluation.
bool HalpernMethod::try_proposal() {
  Course& course = context_.course;
  Evaluation& latest = check().latest;
  const double residual = latest.residual;
  const double wanted = wanted_of_anderson() * residual;
  const Kkt kkt = kkt_;
  vectors_->anderson->take_proposal(latest.move);
  evaluate(latest.move);
  ++course.iterations;
  if (latest.residual <= wanted && std::isfinite(kkt_.error)) {
    ++course.anderson_accepted;
    return true;
  }
  ++course.anderson_rejected;
  latest.image.assign(vectors_->anderson->newest_image());
  latest.residual = residual;
  check().products_are_stale = true;
  kkt_ = kkt;
  return false;
}

std::optional<Kkt> HalpernMethod::conclude_check() {
  const bool restarting = (trial_waits() && try_proposal()) || restart_due();
  context_.course.fixed_point_residual = previous_residual_ = latest().residual;
  if (restarting) {
    restart();
  } else {
    continue_epoch();
  }
  if (!working_set_) return kkt_;
  const bool restricted = working_set_->restricted();
  reviewed_ = context_.may_end(kkt_) ? restricted : working_set_->review_due(restarting);
  if (reviewed_) return review_working_set(restarting);
  return restricted ? std::nullopt : std::optional(kkt_);
}

void HalpernMethod::continue_epoch() {
  const Settings& settings = context_.settings;
  Vectors& v = *vectors_;
  halpern_update(v.z, latest().image, v.anchor, halpern_mix(k_));
  const auto wide = static_cast<std::int64_t>(check_spacing * static_cast<double>(k_));
  next_check_ = k_ == 0 ? settings.check_every - 1 : k_ + std::max(settings.check_every, wide);
  if (settings.restart_length > 0) next_check_ = std::min(next_check_, settings.restart_length - 1);
  ++k_;
  next_check_ = std::max(next_check_, k_);
}

void HalpernMethod::restart() {
  Vectors& v = *vectors_;
  if (rescaling_) rescaling_->observe(v.anchor, latest().image);
  apply_rescaling();
  if (context_.settings.primal_weight_update) control_primal_weight();
  v.z.assign(latest().image);
  v.anchor.assign(latest().image);
  if (v.anderson) v.anderson->steps_changed();
  k_ = next_check_ = 0;
  ++context_.course.restarts;
}

void HalpernMethod::apply_rescaling() {
  if (rescaling_) rescaling_->apply(check().latest.move, check().latest.metric_move);
}

/// A PI controller on log omega, whose target is |dy| / |dx| over the epoch.
void HalpernMethod::control_primal_weight() {
  const double most = std::log(largest_weight_change);
  double& omega = context_.course.primal_weight;
  const SquaredLengths moved =
      squared_distance(context_.map().box(), latest().image, vectors_->anchor);
  double error = 0.5 * std::log(moved.y / moved.x) - std::log(omega);
  // If nothing has moved, one side's step is lost in rounding: the residuals say whose.
  if (std::isnan(error)) error = kkt_.primal_residual >= kkt_.error ? infinity : -infinity;
  if (omega > extreme_weight || omega < 1 / extreme_weight) {
    // A side that should move and cannot looks as if it had arrived, which would trap the weight.
    const SquaredLengths size = squared_length(context_.map().box(), latest().image);
    const auto is_stuck = [&](double squared_move, double squared_size, double residual) {
      return squared_move <= rounding * rounding * squared_size && residual > context_.settings.tol;
    };
    if (omega > 1 && is_stuck(moved.x, size.x, kkt_.dual_residual)) error = -infinity;
    if (omega < 1 && is_stuck(moved.y, size.y, kkt_.primal_residual)) error = infinity;
  }
  error = clip(error, -2 * most, 2 * most);
  weight_error_sum_ = integral_fade * weight_error_sum_ + error;
  const double change =
      clip(proportional_gain * error + integral_gain * weight_error_sum_, -most, most);

  // A larger omega favours primal feasibility. It is not pushed towards a side that is far ahead.
  const double favoured =
      change > 0 ? kkt_.primal_residual : std::max(kkt_.dual_residual, kkt_.gap);
  const double neglected = change > 0 ? kkt_.dual_residual : kkt_.primal_residual;
  if (neglected > far_ahead * std::max(favoured, context_.settings.tol)) return;
  omega = clip(omega * std::exp(change), 1 / largest_primal_weight, largest_primal_weight);
}

WorkingSet::Review HalpernMethod::review_latest(bool restarted) {
  Vectors& v = *vectors_;
  const bool has_products = !check().products_are_stale && !working_set_->restricted();
  const Point image = std::move(check().latest.image);
  const Point products = std::move(check().products);
  v.check.reset();
  std::optional<Buffer<float>> resting;
  if (!restarted) {
    for_each_index(0, image.size(),
                   [rests = resting.emplace(image.size()).data(), z = v.z.data(),
                    anchor = v.anchor.data(), next = image.data()](std::size_t i) {
                     rests[i] = ((z[i] == anchor[i]) & (z[i] == next[i])) ? 1 : 0;
                   });
  }
  return working_set_->review(image, has_products ? &products : nullptr, resting);
}

Kkt HalpernMethod::review_working_set(bool restarted) {
  const WorkingSet::Review review = review_latest(restarted);
  const bool ends = context_.may_end(review.kkt);
  const auto infeasibility = [&](const Kkt& kkt) {
    return std::max({kkt.primal_residual, kkt.dual_residual, context_.settings.tol});
  };
  const bool frozen_part_is_worst =
      (context_.may_end(kkt_) && !ends) || infeasibility(review.kkt) > 2 * infeasibility(kkt_);
  const bool grows = review.must_grow || (frozen_part_is_worst && review.held_back > 0);
  // A point that may be the answer is worth no rebuild, unless the last such was turned down.
  const bool changes =
      (grows || review.may_shrink) && !(ends && context_.course.next_judgement == 0);
  if (changes) {
    change_working_set();
    previous_residual_ = infinity;  // the next one is not comparable
  }
  working_set_->schedule(review, changes);
  return review.kkt;
}

void HalpernMethod::change_working_set() {
  const auto whole = [&](const Point& mine) {
    const std::span<const double> frozen = working_set_->point().all();
    std::vector<double> values(frozen.begin(), frozen.end());
    context_.map().to_problem(mine.all(), values);
    return values;
  };
  vectors_->anderson.reset();
  // At a restart both are the reviewed point.
  const std::vector<double> z = k_ > 0 ? whole(vectors_->z) : std::vector<double>();
  const std::vector<double> anchor = k_ > 0 ? whole(vectors_->anchor) : std::vector<double>();
  vectors_.reset();
  if (rescaling_) rescaling_->leave_map();

  working_set_->adopt();
  if (rescaling_) rescaling_->enter_map();
  Vectors& v = vectors_.emplace(context_);
  context_.map().from_problem(k_ > 0 ? z : working_set_->point().all(), v.z.all());
  v.anchor.assign(v.z);
  if (k_ > 0) context_.map().from_problem(anchor, v.anchor.all());
  apply_rescaling();
  v.check.reset();
}

void HalpernMethod::export_checked(Point& whole) const {
  if (reviewed_) {
    whole.assign(working_set_->point());
  } else {
    context_.map().to_problem(latest().image.all(), whole.all());
  }
}

void HalpernMethod::export_iterate(Point& whole) const {
  if (working_set_ && working_set_->restricted()) whole.assign(working_set_->point());
  context_.map().to_problem(vectors_->z.all(), whole.all());
}

void HalpernMethod::exchange_state(Archive& archive) {
  if (archive.loading()) vectors_.reset();
  if (working_set_) working_set_->exchange_state(archive);
  if (rescaling_) rescaling_->exchange_state(archive);
  if (archive.loading()) {
    vectors_.emplace(context_);
    apply_rescaling();
  }
  archive.value("state/k", k_);
  archive.value("state/next_check", next_check_);
  archive.value("state/first_residual", first_residual_);
  archive.value("state/previous_residual", previous_residual_);
  archive.value("state/weight_error_sum", weight_error_sum_);
  Vectors& v = *vectors_;
  context_.exchange(archive, "state/iterate", v.z.all());
  context_.exchange(archive, "state/anchor", v.anchor.all());
  if (v.anderson) v.anderson->exchange_state(archive);
  // Stopped between a check and its trial: the check's evaluation is made again, uncounted.
  if (archive.loading() && trial_waits()) evaluate(v.z);
}

}  // namespace aapdlp
