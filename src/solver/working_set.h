#pragma once

#include <cstdint>
#include <vector>

#include "solver/margins.h"
#include "solver/method.h"

namespace aapdlp {

/// Which columns and rows are iterated on. The others are frozen: those that are safe enough by
/// their Margins. How safe, and how often the whole model is reviewed, follows from how much the
/// last reviews found held back; a model that keeps surprising ends up whole.
/// Every call that is not const is collective.
class WorkingSet {
 public:
  WorkingSet(const MethodContext& context, const Point& start);

  /// Whether anything is frozen, so that the map is not the whole model's.
  [[nodiscard]] bool restricted() const { return restricted_; }
  /// The point last reviewed, in the Problem's layout. It holds the values of what is frozen.
  [[nodiscard]] const Point& point() const { return point_; }

  /// A restart is the best time for a review, as anything may be frozen then.
  [[nodiscard]] bool review_due(bool at_restart) const;

  struct Review {
    Kkt kkt;
    double held_back;  ///< the part of the fixed-point residual that freezing hides
    bool must_grow;
    bool may_shrink;
  };

  /// Evaluates the whole model at a point of the map, and proposes a new set. `resting`, in the
  /// map's layout, is nonzero where freezing would not disturb the epoch; null at a restart.
  Review review(const Point& point, const Point* resting);
  /// Rebuilds the map for the proposed set.
  void adopt();
  /// Sets the time of the next review. Call it after each, once any new set is adopted.
  void schedule(const Review& review, bool adopted);

  /// Loading rebuilds the map if anything is frozen.
  void exchange_state(Archive& archive);

 private:
  void keep_moving(const Point& resting);
  [[nodiscard]] double propose();
  [[nodiscard]] bool shrinking_pays(double share_of_work) const;
  void rebuild_map();

  MethodContext context_;
  Point point_;
  Point safety_;  // of each line, after a review; its products during one
  Margins margins_;
  std::vector<Activity> active_, proposed_;
  bool restricted_ = false;
  double work_ = 1;  // of an iteration on the set, estimated as a share of the whole model's
  double caution_;   // the least safety that is frozen
  double held_back_before_ = 0;
  std::int64_t last_review_;
  double spacing_ = 0;
};

}  // namespace aapdlp
