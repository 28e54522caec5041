#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "presolve/rules.h"

// What the rows and columns of the distributed presolve hold, and tell each other across ranks.

namespace aapdlp::presolve::distributed {

enum class ColumnStatus : std::uint8_t { alive, just_fixed, gone };

/// What may still be done with a column that has no cost, is in no long row and was not fixed.
enum class ColumnRole : std::uint8_t { none, slack, relieves_downwards, relieves_upwards };

struct ColumnState {
  Interval bounds;  ///< a point, once it is fixed
  float dual_gain = 0;
  ColumnStatus status = ColumnStatus::alive;
  ColumnRole role = ColumnRole::none;
};

/// What only substitutions need to know across ranks.
struct ColumnData {
  double cost = 0;
  // As `fix_columns` last counted them. Until the next substitution they can only fall.
  double largest = 0;
  Index size = 0;
  float growth = 1;  ///< of its entries, by substitutions
};

struct RowState {
  Interval sides;
  double shifted = 0;
  float dual_gain = 0;
  bool alive = true;
  // As the last sweep saw it.
  bool is_forcing = false;
  bool is_doubleton_equation = false;
};

/// 1 or -1 if a row can only just be met, with its activity at the most or the least; otherwise 0.
template <class Sum>
[[nodiscard]] double forcing_direction(const RowState& row, const ActivityIn<Sum>& activity) {
  for (const double direction : {-1.0, 1.0}) {
    const auto shortfall = shortfall_of(row.sides, activity, row.shifted, direction);
    if (shortfall && shortfall->is_forcing()) return direction;
  }
  return 0;
}

/// What the columns say of a row, or of one rank's part of it.
template <class Sum>
struct RowTally {
  ActivityIn<Sum> activity;  ///< of the live columns
  Index size = 0;
  // Of the columns just fixed.
  Sum shift{}, dual_gain{};
  double largest_shift = 0;

  void add(double entry, const ColumnState& column) {
    if (column.status == ColumnStatus::alive) {
      activity.add(entry, column.bounds);
      ++size;
    } else if (column.status == ColumnStatus::just_fixed) {
      const double term = entry * column.bounds.lower;
      shift += term;
      dual_gain += std::abs(entry) * column.dual_gain;
      largest_shift = std::max(largest_shift, std::abs(term));
    }
  }
  void add(const RowTally& other) {
    activity.add(other.activity);
    size += other.size;
    shift += other.shift;
    dual_gain += other.dual_gain;
    largest_shift = std::max(largest_shift, other.largest_shift);
  }
};

/// What the live rows say of a column.
struct ColumnTally {
  double largest = 0;
  Index size = 0, down_locks = 0, up_locks = 0;
  bool in_long_row = false;

  ColumnTally operator+(const ColumnTally& other) const {
    return {std::max(largest, other.largest), size + other.size, down_locks + other.down_locks,
            up_locks + other.up_locks, in_long_row || other.in_long_row};
  }
};

/// The tightest bounds that singleton rows or doubleton equations offer a column. Of equal ones the
/// first row's wins.
struct Offer {
  static constexpr Index no_row = -1;

  Interval bounds;
  Index lower_row = no_row, upper_row = no_row;
  float dual_gain = 0;
  bool refused = false;

  /// The ends of `implied` that the column would inherit, from the row with this global number.
  static Offer of_row(Index row, Interval implied, Inherited inherited, float gain) {
    Offer offer{.bounds = {}, .dual_gain = gain};
    if (inherited.lower) {
      offer.bounds.lower = implied.lower;
      offer.lower_row = row;
    }
    if (inherited.upper) {
      offer.bounds.upper = implied.upper;
      offer.upper_row = row;
    }
    return offer;
  }
  [[nodiscard]] Inherited inherited_from(Index row) const {
    return {lower_row == row, upper_row == row};
  }

  Offer operator+(const Offer& other) const {
    const Offer& lower =
        std::pair(-other.bounds.lower, other.lower_row) < std::pair(-bounds.lower, lower_row)
            ? other
            : *this;
    const Offer& upper =
        std::pair(other.bounds.upper, other.upper_row) < std::pair(bounds.upper, upper_row) ? other
                                                                                            : *this;
    return {{lower.bounds.lower, upper.bounds.upper},
            lower.lower_row,
            upper.upper_row,
            std::max(dual_gain, other.dual_gain)};
  }
};

}  // namespace aapdlp::presolve::distributed
