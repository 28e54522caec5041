#include "solver/methods/reflected_halpern.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/assignment.h"
#include "kernels/coupled_rows.h"
#include "parallel/expects.h"
#include "solver/core/tuning.h"
#include "solver/methods/block_policy.h"
#include "solver/methods/halpern_schedule.h"
#include "solver/methods/restart_rule.h"

namespace aapdlp {

std::optional<Kkt> ReflectedHalpern::advance(std::int64_t budget) {
  IterationState& state = context_.state;
  const std::int64_t last_iteration = state.iterations + budget;
  if (working_set_) working_set_->free_unused_point();

  // Change to the block preconditioner, if the last restart called for it.
  if (state.blocks == BlockUse::wanted) restart_with_blocks(std::nullopt);
  if (!is_factorised_) return Kkt{.error = infinity};

  // A call that ran out of budget just before an Anderson trial left that trial to this one.
  if (!trial_pending()) {
    // Iterate: fused sweeps up to the next check, with no reduction.
    iterate(std::min(budget, epoch_.next_check - epoch_.k));
    if (state.iterations == last_iteration) return std::nullopt;

    // Check: one more application of T, which also gives r and the KKT residuals.
    const MapSample sample = check(iterates_->z);
    ++state.iterations;
    if (std::isnan(sample.residual)) return Kkt{.error = infinity};
    if (epoch_.k == 0) {
      epoch_.first_residual = epoch_.previous_residual = sample.residual;
      continue_epoch();
      return std::nullopt;
    }
    if (state.has_blocks() && has_diverged(sample.residual)) return undo_epoch();

    // Extrapolate: fit the Anderson history, which may propose a point.
    std::optional<SplitAnderson>& anderson = iterates_->anderson;
    if (anderson && anderson->sample_due(epoch_.k, restart_due())) {
      anderson->add(sample, required_decrease());
    }
    if (trial_pending() && state.iterations == last_iteration) return std::nullopt;
  }
  const bool extrapolated = trial_pending() && accept_proposal();

  // Reweight and restart: at an accepted proposal, or at T(z) if the restart rule says so.
  const bool restarts = extrapolated || restart_due();
  state.fixed_point_residual = epoch_.previous_residual = last_check().residual;
  if (restarts) {
    reweight();
    restart();
    consider_blocks(context_, kkt_.error);
  } else {
    continue_epoch();
  }

  // Price: now and then, and whenever the working set looks solved, evaluate the whole model.
  if (!working_set_) return kkt_;
  const bool restricted = working_set_->restricted();
  const bool looks_solved = context_.prescreen.passes(kkt_, state.iterations);
  const bool keeps_map = state.blocks != BlockUse::wanted;
  priced_ = looks_solved ? restricted : keeps_map && working_set_->pricing_due(restarts);
  if (!priced_) return restricted ? std::nullopt : std::optional(kkt_);
  WorkingSet::Pricing pricing = price(restarts);
  const Kkt whole_kkt = pricing.kkt;
  if (calls_for_new_set(pricing)) {
    move_to_new_set(std::move(pricing));
  } else {
    working_set_->decline(pricing);
  }
  return whole_kkt;
}

void ReflectedHalpern::iterate(std::int64_t count) {
  const EpochSchedule schedule(working_set_ && working_set_->mostly_rests());
  context_.map().halpern(iterates_->z, iterates_->anchor, context_.state.steps(), epoch_.k, count,
                         schedule);
  epoch_.k += count;
  context_.state.iterations += count;
}

MapSample ReflectedHalpern::check(const Point& z) {
  const LoggedEvent event(Event::check);
  std::optional<HalpernCheck>& latest = iterates_->check;
  if (!latest) latest.emplace(context_.map().layout());
  const MapSample sample = latest->evaluate(context_.map(), context_.state.steps(), z, scratch());
  if (epoch_.k > 0) kkt_ = context_.kkt(latest->image, latest->products);
  return sample;
}

/// Blocks solve the rows almost exactly. So where there is no solution, as in a set that freezing
/// has made infeasible, the iterates run off much faster than a pricing pass can notice.
bool ReflectedHalpern::has_diverged(double residual) const {
  if (working_set_ && working_set_->restricted())
    return residual > tuning.blocks.divergence_in_set * epoch_.first_residual;
  return residual > tuning.blocks.divergence * epoch_.least_residual;
}

/// Goes back to the anchor with nothing frozen. If nothing was, the blocks have failed.
std::optional<Kkt> ReflectedHalpern::undo_epoch() {
  if (!working_set_ || !working_set_->restricted()) return Kkt{.error = infinity};
  working_set_->suspend();
  iterates_->z.assign(iterates_->anchor);
  restart_with_blocks(std::nullopt);
  return std::nullopt;
}

bool ReflectedHalpern::restart_due() const {
  const Settings& settings = context_.settings;
  if (settings.restart_length > 0) return epoch_.k + 1 >= settings.restart_length;
  const IterationState& state = context_.state;
  const double iterations =
      state.has_blocks()
          ? tuning.blocks.longest_epoch * static_cast<double>(state.iterations - state.blocks_since)
          : static_cast<double>(state.iterations);
  return restart_is_due(settings, last_check().residual, epoch_.first_residual,
                        epoch_.previous_residual, epoch_.k + 1, iterations);
}

double ReflectedHalpern::required_decrease() const {
  return restart_due() ? tuning.anderson.required_decrease_at_restart
                       : tuning.anderson.required_decrease;
}

bool ReflectedHalpern::trial_pending() const {
  return iterates_->anderson && iterates_->anderson->has_proposal();
}

/// The safeguard: spends one iteration on the proposal's true residual. If that is small enough,
/// the proposal's check replaces the iterate's.
bool ReflectedHalpern::accept_proposal() {
  IterationState& state = context_.state;
  const double residual = last_check().residual;
  const double required = required_decrease() * residual;
  const Kkt kkt = kkt_;
  const double reached = check(iterates_->anderson->take_proposal()).residual;
  ++state.iterations;
  if (reached <= required && std::isfinite(kkt_.error)) {
    ++state.anderson_accepted;
    return true;
  }
  ++state.anderson_rejected;
  HalpernCheck& latest = *iterates_->check;
  latest.image.assign(iterates_->anderson->newest_image());
  latest.residual = residual;
  latest.has_products = false;
  kkt_ = kkt;
  return false;
}

/// Completes the iteration that the check began, and schedules the next check.
void ReflectedHalpern::continue_epoch() {
  const std::int64_t k = epoch_.k++;
  halpern_update(iterates_->z, last_check().image, iterates_->anchor, EpochSchedule(false).mix(k));
  schedule_check(k);
}

void ReflectedHalpern::schedule_check(std::int64_t k) {
  const Settings& settings = context_.settings;
  const auto wide = static_cast<std::int64_t>(tuning.check_spacing * static_cast<double>(k));
  const std::int64_t least = least_check_spacing();
  std::int64_t next = k == 0 ? least - 1 : k + std::max(least, wide);
  if (settings.restart_length > 0) next = std::min(next, settings.restart_length - 1);
  epoch_.next_check = std::max(next, epoch_.k);
}

/// A check passes over the vectors many times, so it costs more iterations the shorter the rows
/// are. With blocks, frequent restarts are worth that cost.
std::int64_t ReflectedHalpern::least_check_spacing() const {
  const std::int64_t every = context_.settings.check_every;
  if (context_.state.has_blocks()) return every;
  const Problem& problem = context_.maps.problem();
  const std::int64_t updates = problem.rows().total() + problem.columns().total();
  const double vector_share = static_cast<double>(work_of(0, updates)) /
                              static_cast<double>(work_of(problem.nonzeros(), updates) + 1);
  const double spacing =
      std::min(tuning.check_spacing * static_cast<double>(context_.state.iterations),
               (1 + tuning.short_row_spacing * vector_share) * static_cast<double>(every));
  return std::max(every, static_cast<std::int64_t>(spacing));
}

/// Fits the preconditioner and then the primal weight to the epoch's move.
void ReflectedHalpern::reweight() {
  const Point& start = iterates_->anchor;
  const Point& end = last_check().image;
  if (iterates_->preconditioner) iterates_->preconditioner->observe(start, end, scratch());
  apply_preconditioner();
  if (context_.settings.primal_weight_update) primal_weight_.update(context_, start, end, kkt_);
  if (iterates_->anderson) iterates_->anderson->steps_changed();
}

void ReflectedHalpern::restart() {
  iterates_->z.assign(last_check().image);
  iterates_->anchor.assign(last_check().image);
  start_epoch();
  ++context_.state.restarts;
}

void ReflectedHalpern::start_epoch() {
  IterationState& state = context_.state;
  epoch_.k = epoch_.next_check = 0;
  if (!state.has_blocks() || state.iterations == state.blocks_since) return;
  epoch_.first_residual = tuning.blocks.first_residual * state.fixed_point_residual;
  epoch_.previous_residual = infinity;
  epoch_.least_residual = std::min(epoch_.least_residual, state.fixed_point_residual);
  schedule_check(0);
}

WorkingSet::Pricing ReflectedHalpern::price(bool restarted) {
  iterates_->scratch.reset();
  HalpernCheck checked = *std::exchange(iterates_->check, std::nullopt);
  std::optional<Buffer<float>> at_anchor;
  if (!restarted) {
    for_each_index(0, checked.image.size(),
                   [rests = at_anchor.emplace(checked.image.size()).data(), z = iterates_->z.data(),
                    anchor = iterates_->anchor.data(), next = checked.image.data()](std::size_t i) {
                     rests[i] = ((z[i] == anchor[i]) & (z[i] == next[i])) ? 1 : 0;
                   });
  }
  const CoupledRows* const coupled = context_.map().coupled_rows();
  if (coupled != nullptr) coupled->make_complementary(checked.image);
  const bool products_are_whole =
      checked.has_products && !working_set_->restricted() && coupled == nullptr;
  return working_set_->price(checked.image, products_are_whole ? &checked.products : nullptr,
                             at_anchor);
}

bool ReflectedHalpern::calls_for_new_set(const WorkingSet::Pricing& pricing) const {
  const Prescreen& prescreen = context_.prescreen;
  const std::int64_t now = context_.state.iterations;
  const bool model_looks_solved = prescreen.passes(pricing.kkt, now);
  // The solve will probably end here, unless such a point has been turned down before.
  if (model_looks_solved && !prescreen.has_rejected()) return false;

  const auto infeasibility = [&](const Kkt& kkt) {
    return std::max({kkt.primal_residual, kkt.dual_residual, prescreen.tolerance()});
  };
  const bool frozen_part_is_worst = (prescreen.passes(kkt_, now) && !model_looks_solved) ||
                                    infeasibility(pricing.kkt) > 2 * infeasibility(kkt_);
  return pricing.must_grow || pricing.may_shrink ||
         (frozen_part_is_worst && pricing.outside_residual > 0);
}

void ReflectedHalpern::apply_preconditioner() {
  if (iterates_->preconditioner) is_factorised_ = iterates_->preconditioner->apply(scratch());
}

const HalpernCheck& ReflectedHalpern::last_check() const {
  expects(iterates_->check.has_value(), "there has been a check since the last pricing pass");
  return *iterates_->check;
}

ScratchVectors& ReflectedHalpern::scratch() {
  std::optional<ScratchVectors>& held = iterates_->scratch;
  return held ? *held : held.emplace(context_.map().layout());
}

}  // namespace aapdlp
