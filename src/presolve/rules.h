#pragma once

#include <cstdint>
#include <optional>

#include "presolve/numerics.h"

// When reductions apply. The serial and the distributed presolve both decide by these.

namespace aapdlp::presolve {

/// The least and the most that a row's terms add up to within the columns' bounds.
template <class Sum>
class ActivityIn {
 public:
  void add(double entry, Interval bounds) {
    const Interval term = bounds * entry;
    least_ += term.lower;
    most_ += term.upper;
    size_of_least_ += std::abs(term.lower);
    size_of_most_ += std::abs(term.upper);
  }
  void add(const ActivityIn& other) {
    least_ += other.least_;
    most_ += other.most_;
    size_of_least_ += other.size_of_least_;
    size_of_most_ += other.size_of_most_;
  }
  /// The most for a positive direction, otherwise the least; infinite if huge terms went into it.
  [[nodiscard]] double extreme(double direction) const {
    return magnitude(direction) < huge ? static_cast<double>(direction > 0 ? most_ : least_)
                                       : direction * infinity;
  }
  [[nodiscard]] double magnitude(double direction) const {
    return static_cast<double>(direction > 0 ? size_of_most_ : size_of_least_);
  }

 private:
  Sum least_{}, most_{}, size_of_least_{}, size_of_most_{};
};
using Activity = ActivityIn<double>;

/// The sides of a row that the columns' bounds do not enforce already. `shifted` is the largest
/// term that has been moved into them. A row with none left is redundant.
template <class Sum>
[[nodiscard]] Interval binding_sides(Interval sides, const ActivityIn<Sum>& activity,
                                     double shifted, bool is_empty) {
  Interval needed = sides;
  for (const double direction : {-1.0, 1.0}) {
    const double side = sides.end(direction);
    if (!std::isfinite(side)) continue;
    const double excess = direction * (activity.extreme(direction) - side);
    const double magnitude = activity.magnitude(direction) + shifted;
    if (excess <= (is_empty ? negligible(magnitude) : rounding(magnitude)))
      needed = needed.without_end(direction);
  }
  // An equation stays one.
  return sides.is_point() && !needed.is_free() ? sides : needed;
}

/// How far a row's extreme activity in `direction` stays short of the side that it must reach.
struct Shortfall {
  double amount, magnitude;

  /// Whether the side can only just be reached, with every column at a bound.
  [[nodiscard]] bool is_forcing() const {
    return amount >= -rounding(magnitude) && amount <= negligible(magnitude);
  }
};

/// Nothing if the side or the activity is infinite.
template <class Sum>
[[nodiscard]] std::optional<Shortfall> shortfall_of(Interval sides, const ActivityIn<Sum>& activity,
                                                    double shifted, double direction) {
  const double side = sides.end(-direction);
  const double reach = activity.extreme(direction);
  if (!std::isfinite(side) || !std::isfinite(reach)) return std::nullopt;
  return Shortfall{direction * (side - reach), activity.magnitude(direction) + shifted};
}

struct SingletonBounds {
  Intersection both;
  float dual_gain;  ///< for the column, or 0 if it inherits no bound
};

/// A column's bounds once a row in which it has the only entry is gone. Nothing if the row must
/// stay.
[[nodiscard]] inline std::optional<SingletonBounds> singleton_bounds(Interval bounds,
                                                                     Interval sides, double entry,
                                                                     double row_gain) {
  const auto both = intersect(bounds, sides / entry);
  const double gain = std::max(row_gain / std::abs(entry), 1.0);
  if (!both || gain > largest_dual_gain) return std::nullopt;
  return SingletonBounds{
      *both, both->inherited.lower || both->inherited.upper ? static_cast<float>(gain) : 0};
}

/// Whether a row could be violated by a move of a column in `direction`.
[[nodiscard]] inline bool locks(Interval sides, double entry, double direction) {
  return std::isfinite(sides.end(direction * entry));
}

/// The direction, -1 or 1, in which neither its cost nor a row holds a column back; or 0.
[[nodiscard]] inline double free_direction(double cost, std::int64_t down_locks,
                                           std::int64_t up_locks) {
  if (down_locks == 0 && cost >= 0) return -1;
  return up_locks == 0 && cost <= 0 ? 1 : 0;
}

/// Where such a column is fixed. It is infinite if the column has no bound that way.
[[nodiscard]] inline double dual_fixing_value(double cost, Interval bounds, double direction,
                                              bool is_empty) {
  return is_empty && cost == 0 ? bounds.nearest(0) : bounds.end(direction);
}

/// Whether a column may be moved into its rows' sides at this value.
[[nodiscard]] inline bool is_safe_shift(double largest_entry, double value) {
  return largest_entry * std::abs(value) < huge;
}

/// A row's sides once a column with this as its only entry is gone. Nothing if it must stay.
[[nodiscard]] inline std::optional<Interval> sides_without_slack(Interval sides, double entry,
                                                                 Interval bounds) {
  const Interval term = bounds * -entry;
  for (const double direction : {-1.0, 1.0}) {
    if (std::isfinite(sides.end(direction)) && is_huge(term.end(direction))) return std::nullopt;
  }
  return sides + term;
}

/// x = slope * x' + offset
struct Replacement {
  double slope, offset;
  double growth;  ///< of x's entries, once they are those of x'
};

/// From pivot * x + other * x' = side, where x's entries have had `growth` so far. Nothing if x
/// must stay. One that is `alone` in its row has only its cost to scale, which may safely shrink.
[[nodiscard]] inline std::optional<Replacement> replacement_of(double pivot, double other,
                                                               double side, double growth,
                                                               bool alone) {
  const double slope = -other / pivot;
  const double offset = side / pivot;
  const double grown = growth * std::max(std::abs(slope), 1 / std::abs(slope));
  if ((alone ? std::abs(slope) : grown) > largest_growth || std::abs(offset) >= huge)
    return std::nullopt;
  return Replacement{slope, offset, grown};
}

}  // namespace aapdlp::presolve
