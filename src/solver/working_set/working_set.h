#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/map_factory.h"
#include "solver/core/iteration_state.h"
#include "solver/termination/kkt.h"
#include "solver/working_set/margins.h"

namespace aapdlp {

/// The columns and rows that are iterated on. The others are frozen: columns at a bound, and slack
/// rows at y = 0. As in a simplex method with sifting, a *pricing pass* over the whole model finds
/// what must enter the set and what may leave it. Every call that is not const is collective.
class WorkingSet {
 public:
  using Shrinking = MetricTuning::Shrinking;

  /// `start` is a point of the current map, which must be that of the whole model.
  WorkingSet(const MapFactory& maps, const IterationState& state, const Tuning& tuning,
             const LpNorms& norms, const Point& start);

  /// Whether anything is frozen, so that the map is not the whole model's.
  [[nodiscard]] bool restricted() const { return restricted_; }
  /// The point last priced, in the Problem's layout. It holds the values of the frozen columns.
  [[nodiscard]] const Point& point() const;
  /// The same, for the caller to write the map's entries to before `price`.
  [[nodiscard]] Point& point_to_price();
  /// Frees that point until the next pricing pass, unless something is frozen.
  void free_unused_point() {
    if (!restricted_) point_.reset();
  }

  /// Whether so much of the set is at rest that most iterations should skip it.
  [[nodiscard]] bool mostly_rests() const;
  [[nodiscard]] bool pricing_due(bool at_restart) const;

  /// The result of a pricing pass, which `schedule_pricing` must follow.
  struct [[nodiscard]] Pricing {
    Kkt kkt;                  ///< on the whole model
    double outside_residual;  ///< the part of r that the frozen entries would add
    bool must_grow;
    bool may_shrink;
    std::vector<WorkingSetStatus> proposal;
  };

  /// Prices the point. The map's `products` there may be given if nothing is frozen.
  /// Within an epoch `at_anchor`, in the map's layout, is nonzero for the entries that can be
  /// frozen without disturbing it. At a restart, when any can, it is left out.
  Pricing price(const Point* products, const std::optional<Buffer<float>>& at_anchor,
                const Shrinking& shrinking);
  /// The map must then be rebuilt.
  void adopt(std::vector<WorkingSetStatus> proposal);
  void schedule_pricing(double outside_residual, bool adopted, const Shrinking& shrinking);

  /// Makes every set too large, for as many iterations as there have been.
  void suspend() { suspended_until_ = 2 * state_.iterations; }
  /// Unfreezes everything if the set is too large to be worth having. The map must then be rebuilt.
  void release_if_large(const Shrinking& shrinking);
  /// What a map of this set is built from; nothing for the whole model.
  [[nodiscard]] std::optional<Restriction> restriction() const;

  /// After loading, the map must be rebuilt.
  void serialise(Archive& archive);

 private:
  void count_work();
  void protect_moving(std::span<const float> at_anchor, Point& safeties) const;
  [[nodiscard]] bool must_grow(double outside_residual, bool at_restart);
  [[nodiscard]] std::vector<WorkingSetStatus> classify(const Point& safeties) const;
  void keep_variable_bounds(std::vector<WorkingSetStatus>& proposal) const;
  [[nodiscard]] double largest_set(const Shrinking& shrinking) const;
  [[nodiscard]] bool shrinking_pays(double share_of_work, const Shrinking& shrinking) const;

  const MapFactory& maps_;
  const IterationState& state_;
  const Tuning& tuning_;
  const LpNorms& norms_;
  std::optional<Point> point_;
  Margins margins_;
  std::vector<WorkingSetStatus> status_;
  bool restricted_ = false;
  double work_ = 1;         // of an iteration on the set, as a share of one on the whole model
  double moving_work_ = 0;  // the same, for the entries that moved at the last pricing pass
  double freezing_threshold_;
  double last_outside_residual_ = 0;
  double growth_tolerance_ = 1;  // a factor on the outside residual that is tolerated
  std::int64_t last_priced_at_;
  std::int64_t suspended_until_ = 0;
  double spacing_ = 0;
};

}  // namespace aapdlp
