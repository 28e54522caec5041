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

/// The next y of a row with the given activity and bounds. A slack row gets `zero`, which is not 0
/// if y is measured from another origin.
template <class Real>
[[gnu::always_inline]] static inline Real dual_prox(Real y, Real step, Real activity, Real lower,
                                                    Real upper, Real zero = Real{}) {
  return onto_interval(zero, y + step * (lower - activity), y + step * (upper - activity));
}

/// Rounds a tiny float to zero. A move decays as it spreads, and subnormal numbers are slow.
template <class Real>
[[gnu::always_inline]] static inline Real flushed(Real value) {
  constexpr float tiny = 0x1p-80F;
  return (value + tiny) - tiny;
}

}  // namespace aapdlp
