#pragma once

#include <cstdint>
#include <vector>

#include "solver/method.h"

namespace aapdlp {

/// Which columns and rows are iterated on. The others are frozen: a column on a bound that its
/// reduced cost pushes it against, or a slack row with y = 0, by a margin larger than its recent
/// movement. All that is here is in the Problem's layout, and every call that is not const is
/// collective.
class WorkingSet {
 public:
  WorkingSet(const MethodContext& context, const Point& start);

  /// Whether anything is frozen, so that the map is not the whole model's.
  [[nodiscard]] bool restricted() const { return restricted_; }
  [[nodiscard]] Restriction restriction() const { return {active_, point_}; }
  /// The point last reviewed, which also holds the values of what is frozen.
  [[nodiscard]] const Point& point() const { return point_; }

  struct Review {
    Kkt kkt;
    double held_back;   ///< the part of the fixed-point residual that freezing hides
    double work_ratio;  ///< an iteration's work on the proposed set, over that on this one
  };

  /// Evaluates the whole model at a point of the map, and proposes a new set. `resting`, in the
  /// map's layout, is nonzero where freezing would not disturb the epoch; null at a restart.
  Review review(const Point& point, const Point* resting);
  /// Makes the proposed set the current one. The caller then rebuilds the map.
  void adopt();

  void exchange_state(Archive& archive);

 private:
  MethodContext context_;
  Point point_, products_;
  std::vector<std::uint8_t> active_, proposed_;
  // Of the products. Single precision is enough to tell a margin from a movement.
  std::vector<float> at_last_review_, at_epoch_start_, movement_;
  bool restricted_ = false;
};

}  // namespace aapdlp
