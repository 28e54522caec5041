#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "presolve/rules.h"

// What the rows and columns of the distributed presolve hold, and tell each other across ranks.

namespace aapdlp::presolve {

enum class ColumnStatus : std::uint8_t { alive, just_fixed, gone };

struct ColumnState {
  Interval bounds;  ///< a point, once it is fixed
  float dual_gain = 0;
  ColumnStatus status = ColumnStatus::alive;
};

struct RowState {
  Interval sides;
  double shifted = 0;
  float dual_gain = 0;
  bool alive = true;
};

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

  ColumnTally operator+(const ColumnTally& other) const {
    return {std::max(largest, other.largest), size + other.size, down_locks + other.down_locks,
            up_locks + other.up_locks};
  }
};

/// The tightest bounds that singleton rows offer a column. Of equal ones the first row's wins.
struct Offer {
  static constexpr Index no_row = -1;

  Interval bounds;
  Index lower_row = no_row, upper_row = no_row;
  float dual_gain = 0;
  bool refused = false;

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

}  // namespace aapdlp::presolve
