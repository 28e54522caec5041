#pragma once

#include <cstddef>

// The loops over the bounded columns of one capacity z. Like sweep.h, this is plain data, and every
// instruction set gives the same bits.

namespace aapdlp {

/// A value for each column, or one slice of equal values that stands for all.
template <class Real>
struct Series {
  const Real* values;
  std::size_t mask;  ///< on a column's number: all ones, or 0
};

enum class GroupSweepKind {
  step_and_derivatives,  ///< sets `unprojected` from `product`, and goes on as `derivatives`
  /// Sums the first and second derivative by z of the squared distance from `unprojected` to the
  /// bounds, over twice the preconditioner.
  derivatives,
  project,  ///< onto the bounds; sets `published`, and `next` unless that is null
  /// Adds to `product` each reduced cost that a variable bound can absorb: `current` is on that
  /// bound, and the sign fits. Sums those costs times their slopes, and times their offsets.
  absorb
};

/// All arrays are aligned and padded to whole slices.
///
/// In single precision, values are relative to the anchor, as in SingleFrame. A column's reduced
/// cost at the anchor may be far larger than its change, so `unprojected` and the sums omit it.
template <class Real>
struct GroupSweep {
  GroupSweepKind kind;
  std::size_t count;
  Real capacity;  ///< z
  Series<Real> lower_slope, lower_offset, upper_slope, upper_offset, cost;
  bool has_lower;  ///< some lower slope is not 0
  const Real* preconditioner;
  Real step;

  /// x is `current` if there is no anchor, and else anchor + mix (current - anchor). In single
  /// precision it is mix times `current`.
  const Real *current, *anchor;
  Real mix;
  Real *product, *unprojected;  ///< these may be the same
  Real *next, *published;
};

struct GroupSums {
  double first, second;
};

}  // namespace aapdlp
