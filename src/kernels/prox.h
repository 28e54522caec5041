#pragma once

// The two halves of a PDHG step on one entry, or on a SIMD vector of entries. Every kernel uses
// these. They have internal linkage, so that each instruction set's source keeps its own copy.

namespace aapdlp {

template <class Real>
[[gnu::always_inline]] static inline Real onto_interval(Real value, Real lower, Real upper) {
  const Real raised = value > lower ? value : lower;
  return raised < upper ? raised : upper;
}

/// Minimises `gradient` v + (v - x)^2 / (2 `step`) over the v that the column allows.
template <class Real>
[[gnu::always_inline]] static inline Real primal_prox(Real x, Real step, Real gradient, Real lower,
                                                      Real upper) {
  return onto_interval(x - step * gradient, lower, upper);
}

/// The next y of a row with the given activity and bounds.
template <class Real>
[[gnu::always_inline]] static inline Real dual_prox(Real y, Real step, Real activity, Real lower,
                                                    Real upper) {
  return onto_interval(Real{}, y + step * (lower - activity), y + step * (upper - activity));
}

}  // namespace aapdlp
