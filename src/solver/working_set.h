#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "solver/margins.h"
#include "solver/method.h"

namespace aapdlp {

/// Which columns and rows are iterated on. The others are frozen: those that are safe enough by
/// their Margins. How safe, and how often the whole model is reviewed, follows from how much the
/// last reviews found held back. Every call that is not const is collective.
class WorkingSet {
 public:
  /// `start` is a point of the map, which must be that of the whole model.
  WorkingSet(const MethodContext& context, const Point& start);

  /// Whether anything is frozen, so that the map is not the whole model's.
  [[nodiscard]] bool restricted() const { return restricted_; }
  /// The point last reviewed, in the Problem's layout. It holds the values of what is frozen.
  [[nodiscard]] const Point& point() const { return *point_; }
  /// Frees that point until the next review, unless something is frozen.
  void spare_point() {
    if (!restricted_) point_.reset();
  }

  /// How the iterations should treat the lines of the set that are at rest.
  [[nodiscard]] Resting resting() const;

  /// A restart is the best time for a review, as anything may be frozen then.
  [[nodiscard]] bool review_due(bool at_restart) const;

  struct Review {
    Kkt kkt;
    double held_back;  ///< the part of the fixed-point residual that freezing hides
    bool must_grow;
    bool may_shrink;
  };

  /// Evaluates the whole model at a point of the map, and proposes a new set. The map's `products`
  /// there may be given if nothing is frozen. `resting`, in the map's layout, is nonzero where
  /// freezing would not disturb the epoch; there is none at a restart.
  Review review(const Point& point, const Point* products,
                const std::optional<Buffer<float>>& resting);
  /// Rebuilds the map for the proposed set.
  void adopt();
  /// Sets the time of the next review. Call it after each, once any new set is adopted.
  void schedule(const Review& review, bool adopted);

  /// Loading rebuilds the map if anything is frozen.
  void exchange_state(Archive& archive);

 private:
  void keep_moving(std::span<const float> resting, Point& safety) const;
  [[nodiscard]] bool must_release(double held_back, bool at_restart);
  [[nodiscard]] double propose(const Point& safeties);
  [[nodiscard]] bool shrinking_pays(double share_of_work) const;
  void rebuild_map();

  MethodContext context_;
  std::optional<Point> point_;
  Margins margins_;
  std::vector<Activity> active_, proposed_;
  bool restricted_ = false;
  double work_ = 1;         // of an iteration on the set, estimated as a share of the whole model's
  double moving_work_ = 0;  // the same, for the lines that moved at the last review
  double caution_;          // the least safety that is frozen
  double held_back_before_ = 0;
  double patience_ = 1;  // the share of the usual that may still be held back
  std::int64_t last_review_;
  double spacing_ = 0;
};

}  // namespace aapdlp
