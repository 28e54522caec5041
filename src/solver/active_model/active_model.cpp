#include "solver/active_model/active_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/active_model/metric_choice.h"
#include "solver/core/serialise.h"
#include "solver/metric/block_metric.h"
#include "solver/metric/diagonal_metric.h"
#include "solver/metric/first_estimate.h"

namespace aapdlp {
namespace {

/// Whether zero would be the better y, as when it has run off on an infeasible model. The long
/// steps of blocks would let such a y throw x far away.
bool has_useless_duals(const Problem& problem, const Point& point) {
  Point products(problem.layout(), Unset{});
  problem.multiply(point, products);
  const LpVectors& vectors = problem.vectors();
  return evaluate_kkt(vectors, norms_of(vectors), point, products).projected_gradient > 1;
}

}  // namespace

ActiveModel::ActiveModel(std::unique_ptr<MapFactory> maps, const Settings& settings,
                         const Tuning& tuning, IterationState& state)
    : settings_(settings), tuning_(tuning), state_(state), maps_(std::move(maps)) {}

void ActiveModel::release() {
  metric_.reset();
  working_set_.reset();
  diagonal_estimate_.reset();
  maps_->release();
}

void ActiveModel::reset() {
  release();
  maps_->rebuild(nullptr);
  metric_ = std::make_unique<DiagonalMetric>(*maps_, tuning_, std::nullopt);
}

EpochPoints ActiveModel::adapt_from(const Point& start, const LpNorms& norms,
                                    std::vector<float> estimate) {
  make_metric({std::move(estimate)});
  EpochPoints points(map().layout());
  metric_->import_point(start, points.z);
  points.anchor.assign(points.z);
  if (settings_.working_set)
    working_set_ = std::make_unique<WorkingSet>(*maps_, state_, tuning_, norms, points.z);
  fit_new_metric();
  return points;
}

void ActiveModel::refit(const Point& from, const Point& to, ScratchVectors& scratch) {
  metric_->observe(from, to, scratch);
  is_fitted_ = metric_->refit(scratch, infinity);
}

double ActiveModel::cost_of_iteration() const {
  return metric_->work_of_iteration() / static_cast<double>(1 + maps_->whole_work());
}

void ActiveModel::review_metric(double error, const Goal& goal) {
  if (!settings_.allows_blocks() || state_.blocks == BlockUse::never || other_metric_due()) return;
  if (!chooses_metric()) {
    if (!state_.has_blocks()) state_.blocks = BlockUse::wanted;
    return;
  }
  const Tuning::MetricChoice& rule = tuning_.metric_choice;
  MetricRecord& record = state_.record;
  const double cost = cost_of_iteration();
  record = with_progress(record, state_.iterations, cost, error, state_.has_blocks(), rule);
  if (!state_.has_blocks()) {
    if (blocks_look_better(record, record.now, std::max(record.cost_with_blocks, rule.guessed_cost),
                           goal.prescreen.tolerance(), rule)) {
      const bool can_couple = coupled_share(*maps_, tuning_.blocks) >= rule.least_coupled_share;
      state_.blocks = can_couple ? BlockUse::wanted : BlockUse::never;
    }
    return;
  }
  record.cost_with_blocks = cost;
  const std::int64_t age = state_.iterations_with_metric();
  if (age > rule.probation) diagonal_estimate_.reset();
  const bool are_too_dense =
      age <= rule.probation && !blocks_repay_cost(record, rule.share_on_probation, rule);
  // While a ray forms, the error says nothing of the progress.
  if (are_too_dense ||
      (age >= rule.first_review && !goal.holds_steps && blocks_fall_short(record, rule))) {
    state_.blocks = BlockUse::unwanted;
    pause_blocks();
  }
}

void ActiveModel::pause_blocks() {
  state_.record.next_trial = tuning_.metric_choice.back_off * state_.record.now.cost;
}

void ActiveModel::give_up_blocks() {
  const bool may_try_again = !std::exchange(lacks_room_, false) && chooses_metric();
  state_.blocks = may_try_again ? BlockUse::undecided : BlockUse::never;
  state_.metric_since = state_.iterations;
  pause_blocks();
  reset();
}

void ActiveModel::export_map_point(const Point& mine, Point& whole) const {
  if (restricted()) whole.assign(working_set_->point());
  metric_->export_point(mine, whole);
}

void ActiveModel::export_point(const Point& mine, Point& whole) const {
  export_map_point(mine, whole);
  complete_duals(whole);
}

void ActiveModel::complete_duals(Point& whole) const {
  const std::optional<Restriction> set = restriction();
  maps_->variable_bounds().complete_duals(set ? set->status : std::span<const WorkingSetStatus>(),
                                          whole);
}

std::optional<Restriction> ActiveModel::restriction() const {
  return working_set_ ? working_set_->restriction() : std::nullopt;
}

Point ActiveModel::exported(const Point& mine) const {
  Point whole(problem().layout(), Unset{});
  export_point(mine, whole);
  return whole;
}

WorkingSet::Pricing ActiveModel::price(const Point& point, const Point* products,
                                       const std::optional<Buffer<float>>& at_anchor) {
  Point& whole = working_set_->point_to_price();
  metric_->export_point(point, whole);
  complete_duals(whole);
  const bool products_are_whole =
      !restricted() && metric_->exports_exactly() && maps_->variable_bounds().empty();
  return working_set_->price(products_are_whole ? products : nullptr, at_anchor,
                             metric_tuning().shrinking);
}

/// The one way to a new map. `z` and `anchor` are in the Problem's layout; with no anchor, an epoch
/// starts at z. `change` alters the set, the kind of metric or what has been learnt, while there is
/// no metric. `most_work` limits the fit.
template <class Change>
void ActiveModel::carry(const Point& z, const Point* anchor, std::optional<EpochPoints>& points,
                        Change change, double most_work) {
  points.reset();
  Displacements learnt = metric_->displacements();
  metric_.reset();
  change(learnt);
  rebuild(std::move(learnt));
  points.emplace(map().layout());
  metric_->import_point(z, points->z);
  if (anchor != nullptr) {
    metric_->import_point(*anchor, points->anchor);
  } else {
    points->anchor.assign(points->z);
  }
  fit_new_metric(most_work);
}

bool ActiveModel::adopt(WorkingSet::Pricing pricing, bool in_progress,
                        std::optional<EpochPoints>& points) {
  const auto take_set = [&](Displacements&) { working_set_->adopt(std::move(pricing.proposal)); };
  const bool goes_on = in_progress && metric_->exports_exactly();
  if (goes_on) {
    const Point anchor = exported(points->anchor);
    carry(exported(points->z), &anchor, points, take_set);
  } else {
    carry(working_set_->point(), nullptr, points, take_set);
  }
  working_set_->schedule_pricing(pricing.outside_residual, true, metric_tuning().shrinking);
  return goes_on;
}

void ActiveModel::change_metric(std::optional<EpochPoints>& points) {
  Point start = exported(points->z);
  if (state_.has_blocks()) {
    carry_to_diagonal(start, points);
    state_.primal_weight = state_.record.diagonal_weight;
  } else if (try_blocks(start, points)) {
    state_.record.diagonal_weight = state_.primal_weight;
    if (chooses_metric() && has_useless_duals(problem(), start)) {
      std::ranges::fill(start.y(), 0);
      points.emplace(map().layout());
      metric_->import_point(start, points->z);
      points->anchor.assign(points->z);
    }
    if (settings_.primal_weight_update && is_fitted_) {
      // The weight that was learnt is in the units of another estimate. The first one may suit the
      // new estimate, but not the point. So go halfway.
      const double calmest = calmest_weight(map(), *metric_, points->z, state_.primal_weight);
      state_.primal_weight = std::sqrt(calmest * settings_.primal_weight);
    }
  } else {
    return;
  }
  state_.metric_since = state_.iterations;
}

/// False if their counted cost has sent `auto` back to the diagonal metric that it had.
bool ActiveModel::try_blocks(const Point& start, std::optional<EpochPoints>& points) {
  const Tuning::MetricChoice& rule = tuning_.metric_choice;
  MetricRecord& record = state_.record;
  record.at_change = record.now;
  record.least_since_change = infinity;
  const auto take_blocks = [&](Displacements& learnt) {
    state_.blocks = BlockUse::in_use;
    if (working_set_) working_set_->release_if_large(metric_tuning().shrinking);
    if (chooses_metric()) diagonal_estimate_ = std::move(learnt.of_point);
    learnt = {first_estimate(problem(), tuning_.first_estimate)};
  };
  const double most_work =
      rule.trial_share * record.now.cost * static_cast<double>(1 + maps_->whole_work());
  carry(start, nullptr, points, take_blocks, chooses_metric() ? most_work : infinity);
  if (!chooses_metric()) return true;

  record.cost_with_blocks = cost_of_iteration();
  if (is_fitted_ && blocks_repay_cost(record, rule.sunk_share, rule)) return true;
  // A factorisation that was cut short has shown only that it costs more than could be afforded.
  if (!is_fitted_) {
    record.cost_with_blocks *= rule.cost_if_cut_short;
    pause_blocks();
  }
  carry_to_diagonal(start, points);
  return false;
}

void ActiveModel::carry_to_diagonal(const Point& start, std::optional<EpochPoints>& points) {
  carry(start, nullptr, points, [&](Displacements& learnt) {
    state_.blocks = BlockUse::undecided;
    learnt = {std::exchange(diagonal_estimate_, std::nullopt).value_or(std::vector<float>())};
  });
}

void ActiveModel::undo_epoch(std::optional<EpochPoints>& points) {
  carry(exported(points->anchor), nullptr, points, [&](Displacements&) {
    working_set_->suspend();
    working_set_->release_if_large(metric_tuning().shrinking);
  });
}

void ActiveModel::rebuild(Displacements learnt) {
  const std::optional<Restriction> set = restriction();
  maps_->rebuild(set ? &*set : nullptr, state_.has_blocks());
  make_metric(std::move(learnt));
}

void ActiveModel::make_metric(Displacements learnt) {
  if (map().coupled_rows() != nullptr) {
    metric_ = std::make_unique<BlockMetric>(*maps_, tuning_, std::move(learnt));
  } else {
    metric_ = std::make_unique<DiagonalMetric>(
        *maps_, tuning_, settings_.rescale ? std::optional(std::move(learnt)) : std::nullopt);
  }
}

void ActiveModel::fit_new_metric(double most_work) {
  ScratchVectors scratch(map().layout());
  is_fitted_ = metric_->refit(scratch, most_work);
}

const MetricTuning& ActiveModel::metric_tuning() const {
  return state_.has_blocks() ? tuning_.block_metric : tuning_.diagonal_metric;
}

void ActiveModel::serialise(Archive& archive) {
  const Layout& layout = problem().layout();
  Displacements learnt = metric_->displacements();
  if (settings_.rescale) serialise_converted(archive, "state/reach", layout, learnt.of_point);
  if (state_.has_blocks()) {
    learnt.of_products.resize(layout.size());
    serialise_converted(archive, "state/blocks/reach", layout, learnt.of_products);
  }
  const std::string of_diagonal = "state/blocks/diagonal_reach";
  if (archive.loading() && archive.has(of_diagonal)) diagonal_estimate_.emplace(layout.size());
  if (diagonal_estimate_) serialise_converted(archive, of_diagonal, layout, *diagonal_estimate_);
  if (working_set_) working_set_->serialise(archive);
  if (!archive.loading()) return;
  metric_.reset();
  rebuild(std::move(learnt));
  fit_new_metric();
}

}  // namespace aapdlp
