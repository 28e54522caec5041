#include "solver/methods/reflected_halpern.h"

#include <algorithm>
#include <cmath>
#include <new>
#include <utility>

#include "blocks/room_for_blocks.h"
#include "kernels/assignment.h"
#include "parallel/expects.h"
#include "solver/methods/halpern_schedule.h"
#include "solver/methods/primal_weight.h"
#include "solver/methods/restart_rule.h"
#include "solver/termination/criteria.h"

namespace aapdlp {

ReflectedHalpern::ReflectedHalpern(const MethodContext& context, const Point& start,
                                   std::vector<float> estimate)
    : context_(context),
      points_(context.model.adapt_from(start, context.norms, std::move(estimate))) {
  start_anderson();
}

/// The Anderson history is lost.
template <class Replace>
void ReflectedHalpern::replace_map(Replace replace) {
  anderson_.reset();
  free_workspace();
  replace(context_.model);
  start_anderson();
}

void ReflectedHalpern::lend_map() {
  if (WorkingSet* const set = context_.model.working_set()) set->free_unused_point();
  free_workspace();
}

void ReflectedHalpern::free_workspace() {
  check_.reset();
  scratch_.reset();
  precision_.release();
}

void ReflectedHalpern::start_anderson() {
  if (context_.settings.method != "aa-halpern") return;
  anderson_.emplace(context_.settings, context_.tuning.anderson, context_.map(), context_.metric(),
                    context_.state);
}

std::optional<Kkt> ReflectedHalpern::advance(std::int64_t budget, const Goal& goal) {
  try {
    return advance_to_check(budget, goal);
  } catch (const NoRoomForBlocks&) {
    context_.model.note_lack_of_room();
  } catch (const std::bad_alloc&) {
    // Other ranks would know nothing of this.
    if (!context_.state.has_blocks() || context_.model.problem().comm().size() > 1) throw;
    context_.model.note_lack_of_room();
  }
  return Kkt{.error = infinity};
}

std::optional<Kkt> ReflectedHalpern::advance_to_check(std::int64_t budget, const Goal& goal) {
  IterationState& state = context_.state;
  ActiveModel& model = context_.model;
  WorkingSet* const working_set = model.working_set();
  const std::int64_t last_iteration = state.iterations + budget;
  if (working_set != nullptr) working_set->free_unused_point();

  // Change the metric, if the last restart called for another.
  if (model.other_metric_due()) {
    replace_map([&](ActiveModel& active) { active.change_metric(points_); });
    start_epoch();
  }
  if (!model.can_step()) return Kkt{.error = infinity};

  // A call that ran out of budget just before an Anderson trial left that trial to this one.
  if (!trial_pending()) {
    // Iterate: fused sweeps up to the next check, with no reduction.
    iterate(std::min(budget, epoch_.next_check - epoch_.k));
    if (state.iterations == last_iteration) return std::nullopt;

    // Check: one more application of T, which also gives r and the KKT residuals.
    const MapSample sample = check(points_->z);
    ++state.iterations;
    precision_.end_run(sample.residual, goal);
    if (std::isnan(sample.residual)) return Kkt{.error = infinity};
    if (epoch_.k == 0) {
      epoch_.first_residual = epoch_.previous_residual = sample.residual;
      continue_epoch();
      return std::nullopt;
    }
    if (has_diverged(sample.residual)) return undo_epoch();

    // Extrapolate: fit the Anderson history, which may propose a point.
    if (anderson_ && anderson_->sample_due(epoch_.k, restart_due())) {
      anderson_->add(sample, required_decrease());
    }
    if (trial_pending() && state.iterations == last_iteration) return std::nullopt;
  }
  const bool extrapolated = trial_pending() && accept_proposal();

  // Reweight and restart: at an accepted proposal, or at T(z) if the restart rule says so.
  const bool restarts = extrapolated || restart_due();
  state.fixed_point_residual = epoch_.previous_residual = last_check().residual;
  if (restarts) {
    // A new metric is first fitted for a while, whatever the goal.
    if (!goal.holds_steps || state.iterations_with_metric() < context_.tuning.rays.first_held)
      reweight(goal);
    restart();
    model.review_metric(kkt_.balanced_error(), goal);
  } else {
    continue_epoch();
  }

  scratch_.reset();  // the tests that may follow need the room

  // Price: now and then, and whenever the working set looks solved, evaluate the whole model.
  if (working_set == nullptr) return kkt_;
  const bool restricted = model.restricted();
  const bool looks_solved = goal.prescreen.passes(kkt_.error, state.iterations);
  priced_ =
      looks_solved ? restricted : !model.other_metric_due() && working_set->pricing_due(restarts);
  if (!priced_) return restricted ? std::nullopt : std::optional(kkt_);
  WorkingSet::Pricing pricing = price(restarts);
  const Kkt whole_kkt = pricing.kkt;
  if (calls_for_new_set(pricing, goal.prescreen)) {
    move_to_new_set(std::move(pricing));
  } else {
    working_set->schedule_pricing(pricing.outside_residual, false,
                                  model.metric().tuning().shrinking);
  }
  return whole_kkt;
}

void ReflectedHalpern::iterate(std::int64_t count) {
  const WorkingSet* const set = context_.model.working_set();
  const EpochSchedule schedule(context_.tuning.skipping, set != nullptr && set->mostly_rests());
  precision_.iterate(*points_, epoch_.k, count, schedule, scratch().first);
  epoch_.k += count;
  context_.state.iterations += count;
}

MapSample ReflectedHalpern::check(const Point& z) {
  const LoggedEvent event(Event::check);
  if (!check_) check_.emplace(context_.map().layout());
  const MapSample sample = check_->evaluate(context_.model, context_.state.steps(), z, scratch());
  if (epoch_.k > 0) kkt_ = context_.kkt(check_->image, check_->products);
  return sample;
}

bool ReflectedHalpern::has_diverged(double residual) const {
  const MetricTuning& rule = context_.metric().tuning();
  if (context_.model.restricted()) return residual > rule.divergence_in_set * epoch_.first_residual;
  return residual > rule.divergence * epoch_.least_residual;
}

/// Goes back to the anchor with nothing frozen. If nothing was, the metric has failed.
std::optional<Kkt> ReflectedHalpern::undo_epoch() {
  if (!context_.model.restricted()) return Kkt{.error = infinity};
  replace_map([&](ActiveModel& model) { model.undo_epoch(points_); });
  start_epoch();
  return std::nullopt;
}

bool ReflectedHalpern::restart_due() const {
  const Settings& settings = context_.settings;
  if (settings.restart_length > 0) return epoch_.k + 1 >= settings.restart_length;
  return restart_is_due(settings, last_check().residual, epoch_.first_residual,
                        epoch_.previous_residual, epoch_.k + 1, longest_epoch());
}

/// In units of `restart-artificial`.
double ReflectedHalpern::longest_epoch() const {
  return context_.metric().tuning().longest_epoch *
         static_cast<double>(context_.state.iterations_with_metric());
}

double ReflectedHalpern::required_decrease() const {
  return restart_due() ? context_.tuning.anderson.required_decrease_at_restart
                       : context_.tuning.anderson.required_decrease;
}

bool ReflectedHalpern::trial_pending() const { return anderson_ && anderson_->has_proposal(); }

/// The safeguard: spends one iteration on the proposal's true residual. If that is small enough,
/// the proposal's check replaces the iterate's.
bool ReflectedHalpern::accept_proposal() {
  IterationState& state = context_.state;
  const double residual = last_check().residual;
  const double required = required_decrease() * residual;
  const Kkt kkt = kkt_;
  const double reached = check(anderson_->take_proposal()).residual;
  ++state.iterations;
  if (reached <= required && std::isfinite(kkt_.error)) {
    ++state.anderson_accepted;
    return true;
  }
  ++state.anderson_rejected;
  HalpernCheck& latest = *check_;
  latest.image.assign(anderson_->newest_image());
  latest.residual = residual;
  latest.has_products = false;
  kkt_ = kkt;
  return false;
}

/// Completes the iteration that the check began, and schedules the next check.
void ReflectedHalpern::continue_epoch() {
  const std::int64_t k = epoch_.k++;
  halpern_update(points_->z, last_check().image, points_->anchor,
                 EpochSchedule(context_.tuning.skipping, false).mix(k));
  schedule_check(k);
}

void ReflectedHalpern::schedule_check(std::int64_t k) {
  const Settings& settings = context_.settings;
  const auto wide =
      static_cast<std::int64_t>(context_.tuning.check_spacing * static_cast<double>(k));
  const std::int64_t least = least_check_spacing();
  std::int64_t next = k == 0 ? least - 1 : k + std::max(least, wide);
  if (settings.restart_length > 0) {
    next = std::min(next, settings.restart_length - 1);
  } else if (context_.state.has_blocks()) {
    // An epoch should not outlast its limit for want of a check. The limit grows as it runs.
    const double limit = settings.restart_artificial * longest_epoch();
    next = std::min(next, std::max(k + settings.check_every - 1,
                                   static_cast<std::int64_t>(std::min(1.05 * limit, 1e15))));
  }
  epoch_.next_check = std::max(next, epoch_.k);
}

std::int64_t ReflectedHalpern::least_check_spacing() const {
  const std::int64_t every = context_.settings.check_every;
  const MapFactory& maps = context_.model.maps();
  const double vector_share =
      static_cast<double>(work_of(0, maps.variable_bounds().rows_and_columns())) /
      static_cast<double>(maps.whole_work() + 1);
  const double spacing =
      std::min(context_.tuning.check_spacing * static_cast<double>(context_.state.iterations),
               (1 + context_.metric().tuning().short_row_spacing * vector_share) *
                   static_cast<double>(every));
  return std::max(every, static_cast<std::int64_t>(spacing));
}

/// Fits the metric and then the primal weight to the epoch's move.
void ReflectedHalpern::reweight(const Goal& goal) {
  const Point& start = points_->anchor;
  const Point& end = last_check().image;
  context_.model.refit(start, end, scratch());
  if (!context_.model.can_step()) return;
  if (context_.settings.primal_weight_update) {
    const bool suffice = goal.kept_duals && duals_suffice(kkt_, *goal.kept_duals, context_.norms,
                                                          context_.settings.tol);
    double& omega = context_.state.primal_weight;
    omega = controlled_primal_weight(omega, context_.metric().squared_distance(end, start), kkt_,
                                     goal.prescreen.tolerance(), suffice,
                                     context_.tuning.primal_weight);
  }
  if (anderson_) anderson_->steps_changed();
}

void ReflectedHalpern::restart() {
  points_->z.assign(last_check().image);
  points_->anchor.assign(last_check().image);
  start_epoch();
  ++context_.state.restarts;
}

void ReflectedHalpern::start_epoch() {
  const IterationState& state = context_.state;
  epoch_.k = epoch_.next_check = 0;
  precision_.forget_origin();
  const double growth = context_.metric().tuning().first_residual;
  if (growth == 0 || context_.state.iterations_with_metric() == 0) return;
  epoch_.first_residual = growth * state.fixed_point_residual;
  epoch_.previous_residual = infinity;
  epoch_.least_residual = std::min(epoch_.least_residual, state.fixed_point_residual);
  schedule_check(0);
}

WorkingSet::Pricing ReflectedHalpern::price(bool restarted) {
  HalpernCheck checked = *std::exchange(check_, std::nullopt);
  std::optional<Buffer<float>> at_anchor;
  if (!restarted) {
    for_each_index(0, checked.image.size(),
                   [rests = at_anchor.emplace(checked.image.size()).data(), z = points_->z.data(),
                    anchor = points_->anchor.data(), next = checked.image.data()](std::size_t i) {
                     rests[i] = ((z[i] == anchor[i]) & (z[i] == next[i])) ? 1 : 0;
                   });
  }
  return context_.model.price(checked.image, checked.has_products ? &checked.products : nullptr,
                              at_anchor);
}

bool ReflectedHalpern::calls_for_new_set(const WorkingSet::Pricing& pricing,
                                         const Prescreen& prescreen) const {
  const std::int64_t now = context_.state.iterations;
  const bool model_looks_solved = prescreen.passes(pricing.kkt.error, now);
  // The solve will probably end here, unless such a point has been turned down before.
  if (model_looks_solved && !prescreen.has_rejected()) return false;

  const auto infeasibility = [&](const Kkt& kkt) {
    return std::max({kkt.primal_residual, kkt.dual_residual, prescreen.tolerance()});
  };
  const bool frozen_part_is_worst = (prescreen.passes(kkt_.error, now) && !model_looks_solved) ||
                                    infeasibility(pricing.kkt) > 2 * infeasibility(kkt_);
  return pricing.must_grow || pricing.may_shrink ||
         (frozen_part_is_worst && pricing.outside_residual > 0);
}

void ReflectedHalpern::move_to_new_set(WorkingSet::Pricing pricing) {
  bool epoch_goes_on = false;
  replace_map([&](ActiveModel& model) {
    epoch_goes_on = model.adopt(std::move(pricing), epoch_.k > 0, points_);
  });
  if (!epoch_goes_on) start_epoch();
  epoch_.previous_residual = infinity;  // the next r is not comparable with the last
}

void ReflectedHalpern::export_checked(Point& whole) const {
  if (priced_) {
    whole.assign(context_.model.working_set()->point());
  } else {
    context_.model.export_point(last_check().image, whole);
  }
}

void ReflectedHalpern::export_iterate(Point& whole) const {
  context_.model.export_point(points_->z, whole);
}

void ReflectedHalpern::serialise(Archive& archive) {
  if (archive.loading()) {
    points_.reset();
    replace_map([&](ActiveModel& model) { model.serialise(archive); });
    points_.emplace(context_.map().layout());
  } else {
    context_.model.serialise(archive);
  }
  archive.value("state/k", epoch_.k);
  archive.value("state/next_check", epoch_.next_check);
  archive.value("state/first_residual", epoch_.first_residual);
  archive.value("state/previous_residual", epoch_.previous_residual);
  serialise_if_present(archive, "state/blocks/least_residual", epoch_.least_residual);
  context_.metric().serialise(archive, "state/iterate", points_->z.all());
  context_.metric().serialise(archive, "state/anchor", points_->anchor.all());
  precision_.serialise(archive, "state/single/");
  if (anderson_) anderson_->serialise(archive);
  // The trial is compared with the check before it, so repeat that check, without counting it.
  if (archive.loading() && trial_pending()) check(points_->z);
}

const HalpernCheck& ReflectedHalpern::last_check() const {
  expects(check_.has_value(), "there has been a check since the last pricing pass");
  return *check_;
}

ScratchVectors& ReflectedHalpern::scratch() {
  return scratch_ ? *scratch_ : scratch_.emplace(context_.map().layout());
}

}  // namespace aapdlp
