#include "solver/active_model/active_model.h"

#include <utility>

#include "solver/active_model/metric_choice.h"
#include "solver/core/serialise.h"
#include "solver/metric/block_metric.h"
#include "solver/metric/diagonal_metric.h"

namespace aapdlp {

ActiveModel::ActiveModel(std::unique_ptr<MapFactory> maps, const Settings& settings,
                         const Tuning& tuning, IterationState& state)
    : settings_(settings), tuning_(tuning), state_(state), maps_(std::move(maps)) {}

void ActiveModel::release() {
  metric_.reset();
  working_set_.reset();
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
  is_fitted_ = metric_->refit(scratch);
}

void ActiveModel::review_metric(double error, double tolerance) {
  state_.blocks = choose_metric(*maps_, settings_, tuning_, state_, error, tolerance);
}

void ActiveModel::export_point(const Point& mine, Point& whole) const {
  if (restricted()) whole.assign(working_set_->point());
  metric_->export_point(mine, whole);
}

Point ActiveModel::exported(const Point& mine) const {
  Point whole(problem().layout(), Unset{});
  export_point(mine, whole);
  return whole;
}

WorkingSet::Pricing ActiveModel::price(const Point& point, const Point* products,
                                       const std::optional<Buffer<float>>& at_anchor) {
  metric_->export_point(point, working_set_->point_to_price());
  const bool products_are_whole = !restricted() && metric_->exports_exactly();
  return working_set_->price(products_are_whole ? products : nullptr, at_anchor,
                             metric_tuning().shrinking);
}

/// The one way to a new map. `z` and `anchor` are in the Problem's layout; with no anchor, an epoch
/// starts at z. `change` alters the set or the kind of metric, while there is no metric.
template <class Change>
void ActiveModel::carry(const Point& z, const Point* anchor, std::optional<EpochPoints>& points,
                        Change change) {
  points.reset();
  Displacements learnt = metric_->displacements();
  metric_.reset();
  change();
  rebuild(std::move(learnt));
  points.emplace(map().layout());
  metric_->import_point(z, points->z);
  if (anchor != nullptr) {
    metric_->import_point(*anchor, points->anchor);
  } else {
    points->anchor.assign(points->z);
  }
  fit_new_metric();
}

bool ActiveModel::adopt(WorkingSet::Pricing pricing, bool in_progress,
                        std::optional<EpochPoints>& points) {
  const auto take_set = [&] { working_set_->adopt(std::move(pricing.proposal)); };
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
  carry(exported(points->z), nullptr, points, [&] {
    state_.blocks = BlockUse::in_use;
    state_.blocks_since = state_.iterations;
    if (working_set_) working_set_->release_if_large(metric_tuning().shrinking);
  });
}

void ActiveModel::undo_epoch(std::optional<EpochPoints>& points) {
  carry(exported(points->anchor), nullptr, points, [&] {
    working_set_->suspend();
    working_set_->release_if_large(metric_tuning().shrinking);
  });
}

void ActiveModel::rebuild(Displacements learnt) {
  const std::optional<Restriction> restriction =
      working_set_ ? working_set_->restriction() : std::nullopt;
  maps_->rebuild(restriction ? &*restriction : nullptr, state_.has_blocks());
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

void ActiveModel::fit_new_metric() {
  ScratchVectors scratch(map().layout());
  is_fitted_ = metric_->refit(scratch);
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
  if (working_set_) working_set_->serialise(archive);
  if (!archive.loading()) return;
  metric_.reset();
  rebuild(std::move(learnt));
  fit_new_metric();
}

}  // namespace aapdlp
