#pragma once

#include <span>
#include <string>
#include <vector>

#include "solver/method.h"

namespace aapdlp {

/// How safe it is to freeze each column and row of the whole model.
///
/// A column on a bound that its reduced cost pushes it against has that cost for its *margin*, and
/// a row with y = 0 has its slack. Its *safety* is the margin over the recent movement of its
/// product. What rests without a margin has the safety 0, and what would move now has a negative
/// one.
class Margins {
 public:
  /// From the products (K'y, Kx) at the first point.
  explicit Margins(const Point& products);

  /// Replaces each of the products at `point` by its line's safety. Returns the part of the
  /// fixed-point residual that the frozen lines hold back. Collective.
  [[nodiscard]] double measure(const Box& box, Steps steps, std::span<const Activity> active,
                               const Point& point, Point& products);
  /// The point last measured starts an epoch.
  void start_epoch() { at_epoch_start_ = at_last_review_; }

  void exchange_state(Archive& archive, const std::string& group, const Layout& layout);

 private:
  // Of the products. Single precision is enough to tell a margin from a movement.
  std::vector<float> at_last_review_, at_epoch_start_, movement_;
};

}  // namespace aapdlp
