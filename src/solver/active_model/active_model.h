#pragma once

#include <memory>
#include <optional>

#include "solver/core/iteration_state.h"
#include "solver/core/settings.h"
#include "solver/metric/metric.h"
#include "solver/termination/goal.h"
#include "solver/working_set/working_set.h"

namespace aapdlp {

/// Where an epoch stands, in the layout of the current map.
struct EpochPoints {
  explicit EpochPoints(const Layout& layout) : z(layout), anchor(layout) {}

  Point z, anchor;
};

/// The part of a Problem that is iterated on, and how: the working set, its map, and that map's
/// metric. Whatever replaces one of them goes through here. Every call but the accessors is
/// collective.
class ActiveModel {
 public:
  /// It has no map until `reset`. The references must outlive this.
  ActiveModel(std::unique_ptr<MapFactory> maps, const Settings& settings, const Tuning& tuning,
              IterationState& state);

  /// Goes to the whole model, with its initial scaling.
  void reset();
  /// After a `reset`, begins to adapt the working set and the metric, as far as the settings allow.
  /// `estimate` is in the Problem's layout, or empty.
  [[nodiscard]] EpochPoints adapt_from(const Point& start, const LpNorms& norms,
                                       std::vector<float> estimate);
  /// After blocks have failed: a `reset`, and a pause or an end to their use.
  void give_up_blocks();
  /// After blocks have not fitted in memory. Only `give_up_blocks` may follow, and it ends their
  /// use.
  void note_lack_of_room() { lacks_room_ = true; }
  [[nodiscard]] bool lacks_room() const { return lacks_room_; }
  /// Frees all three. What `maps` has counted stays.
  void release();

  [[nodiscard]] const Problem& problem() const { return maps_->problem(); }
  [[nodiscard]] MapFactory& maps() const { return *maps_; }
  [[nodiscard]] PdhgMap& map() const { return maps_->map(); }
  [[nodiscard]] const Metric& metric() const { return *metric_; }
  /// Null if the settings allow none.
  [[nodiscard]] WorkingSet* working_set() const { return working_set_.get(); }
  [[nodiscard]] bool restricted() const { return working_set_ && working_set_->restricted(); }

  /// Fits the metric to an epoch's move.
  void refit(const Point& from, const Point& to, ScratchVectors& scratch);
  /// False after a fit that has failed.
  [[nodiscard]] bool can_step() const { return is_fitted_; }
  /// At a restart, decides whether another kind of metric is due, from the residuals there.
  void review_metric(double error, const Goal& goal);
  [[nodiscard]] bool other_metric_due() const {
    return state_.blocks == BlockUse::wanted || state_.blocks == BlockUse::unwanted;
  }

  /// Writes a point of the map, the frozen columns and the duals of the variable bounds, in the
  /// Problem's layout.
  void export_point(const Point& mine, Point& whole) const;
  /// The same without those duals, which are left undefined.
  void export_map_point(const Point& mine, Point& whole) const;
  /// A pricing pass at a point of the map; see `WorkingSet::price`. `products` may be null.
  WorkingSet::Pricing price(const Point& point, const Point* products,
                            const std::optional<Buffer<float>>& at_anchor);

  // These three replace the map and the `points`. The caller must hold nothing else of the old map.

  /// Takes the proposed set. True if an epoch `in_progress` goes on; if not, the next starts at the
  /// priced point.
  bool adopt(WorkingSet::Pricing pricing, bool in_progress, std::optional<EpochPoints>& points);
  /// Takes the metric that is due, unless its counted cost speaks against that. The next epoch
  /// starts at z.
  void change_metric(std::optional<EpochPoints>& points);
  /// Freezes nothing for a while. The next epoch starts at the anchor.
  void undo_epoch(std::optional<EpochPoints>& points);

  /// Of a model that adapts. Loading replaces the map.
  void serialise(Archive& archive);

 private:
  template <class Change>
  void carry(const Point& z, const Point* anchor, std::optional<EpochPoints>& points, Change change,
             double most_work = infinity);
  [[nodiscard]] Point exported(const Point& mine) const;
  void complete_duals(Point& whole) const;
  [[nodiscard]] std::optional<Restriction> restriction() const;
  void rebuild(Displacements learnt);
  void make_metric(Displacements learnt);
  void fit_new_metric(double most_work = infinity);
  [[nodiscard]] bool try_blocks(const Point& start, std::optional<EpochPoints>& points);
  void carry_to_diagonal(const Point& start, std::optional<EpochPoints>& points);
  void pause_blocks();
  [[nodiscard]] double cost_of_iteration() const;
  [[nodiscard]] bool chooses_metric() const { return settings_.preconditioner == "auto"; }
  [[nodiscard]] const MetricTuning& metric_tuning() const;

  const Settings& settings_;
  const Tuning& tuning_;
  IterationState& state_;
  std::unique_ptr<MapFactory> maps_;
  std::unique_ptr<WorkingSet> working_set_;
  std::unique_ptr<Metric> metric_;
  // What diagonal steps had learnt, while blocks are on probation.
  std::optional<std::vector<float>> diagonal_estimate_;
  bool is_fitted_ = true;
  bool lacks_room_ = false;
};

}  // namespace aapdlp
