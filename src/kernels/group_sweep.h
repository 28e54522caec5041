#pragma once

#include <cstddef>

// The loops over the bounded columns of one capacity z. Like sweep.h, this is plain data, and every
// instruction set gives the same bits.

namespace aapdlp {

/// A value for each column, or one cache line of equal values that stands for all.
struct Series {
  const double* values;
  std::size_t mask;  ///< on a column's number: all ones, or 0
};

enum class GroupSweepKind {
  step_and_pull,  ///< sets `unprojected` from `product`, and goes on as `pull`
  /// Sums the first and second derivative by z of the squared distance from `unprojected` to the
  /// bounds, over twice the preconditioner.
  pull,
  project,  ///< onto the bounds; sets `next` and `published`, unless they are null
  /// Adds to `product` the part of each reduced cost that presses `current` against a variable
  /// bound. Sums those parts times their slopes, and times their offsets.
  absorb
};

/// All arrays start on a cache line, and are padded to a whole one.
struct GroupSweep {
  GroupSweepKind kind;
  std::size_t count;
  double capacity;  ///< z
  Series lower_slope, lower_offset, upper_slope, upper_offset, cost;
  const double* preconditioner;
  double step;

  /// x is `current` if there is no anchor, and else anchor + mix (current - anchor).
  const double *current, *anchor;
  double mix;
  double *product, *unprojected;  ///< these may be the same
  double *next, *published;
};

struct GroupSums {
  double first, second;
};

using GroupSweepFunction = GroupSums (*)(const GroupSweep&);

GroupSums group_sweep_baseline(const GroupSweep& sweep);
GroupSums group_sweep_avx2(const GroupSweep& sweep);

}  // namespace aapdlp
