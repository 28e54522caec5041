#pragma once

// The body of the group sweeps, for vectors of any width; see sweep_loops.h.

#include "kernels/group_sweep.h"
#include "kernels/prox.h"
#include "kernels/simd.h"

namespace aapdlp {
namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

template <class Vector>
class GroupLoops : Simd<Vector> {
  using Base = Simd<Vector>;
  using Base::load, Base::store, Base::total, Base::parts, Base::width;
  using CacheLine = typename Base::CacheLine;
  using Real = typename Base::Real;
  using Sweep = GroupSweep<Real>;
  using enum GroupSweepKind;

 public:
  static GroupSums run(const Sweep& sweep) {
    return sweep.has_lower ? by_kind<true>(sweep) : by_kind<false>(sweep);
  }

 private:
  static constexpr Vector zero{};

  struct Bounds {
    Vector lower, upper, lower_slope, upper_slope;
  };
  struct Terms {
    Vector first, second;
  };

  static Vector load(const Series<Real>& series, std::size_t j) {
    return load(series.values + (j & series.mask));
  }

  // These work on `width` columns from j on.

  template <bool HasLower>
  [[gnu::always_inline]] static Bounds bounds_at(const Sweep& s, std::size_t j) {
    Bounds b{load(s.lower_offset, j), load(s.upper_offset, j), zero, load(s.upper_slope, j)};
    b.upper += b.upper_slope * s.capacity;
    if constexpr (HasLower) {
      b.lower_slope = load(s.lower_slope, j);
      b.lower += b.lower_slope * s.capacity;
    }
    return b;
  }

  [[gnu::always_inline]] static Vector current(const Sweep& s, std::size_t j) {
    const Vector held = load(s.current + j);
    if constexpr (is_single<Real>) return s.mix * held;
    if (s.anchor == nullptr) return held;
    const Vector anchor = load(s.anchor + j);
    return anchor + s.mix * (held - anchor);
  }

  /// The part of the step that `unprojected` leaves out, negated.
  [[gnu::always_inline]] static Vector left_out(const Sweep& s, std::size_t j) {
    return is_single<Real> ? load(s.preconditioner + j) * load(s.cost, j) : zero;
  }

  [[gnu::always_inline]] static Vector step(const Sweep& s, std::size_t j) {
    const Vector product = load(s.product + j);
    const Vector steps = load(s.preconditioner + j);
    const Vector v = is_single<Real> ? current(s, j) + steps * product
                                     : current(s, j) - s.step * steps * (load(s.cost, j) - product);
    store(s.unprojected + j, v);
    return v;
  }

  // A column whose full step v - g is above its upper bound adds slope * (upper - (v - g)) to the
  // first derivative. The sum omits slope * min(g, 0), which does not depend on z, and is arranged
  // so that g never cancels. The lower bound is symmetric.
  template <bool HasLower>
  [[gnu::always_inline]] static Terms derivatives_at(const Sweep& s, std::size_t j, const Bounds& b,
                                                     Vector v) {
    const Vector g = left_out(s, j);
    const Vector positive = g > zero ? g : zero;
    const Vector negative = g < zero ? g : zero;
    const Vector above = is_single<Real> ? (b.upper - v) + positive : b.upper - v;
    Terms terms{b.upper_slope * (above < -negative ? above : -negative),
                above < -negative ? b.upper_slope * b.upper_slope : zero};
    if constexpr (HasLower) {
      const Vector below = is_single<Real> ? (b.lower - v) + negative : b.lower - v;
      terms.first += b.lower_slope * (below > -positive ? below : -positive);
      terms.second += below > -positive ? b.lower_slope * b.lower_slope : zero;
    }
    const Vector weight = 1 / load(s.preconditioner + j);
    return {weight * terms.first, weight * terms.second};
  }

  [[gnu::always_inline]] static Terms absorbed(const Sweep& s, std::size_t j, const Bounds& b,
                                               auto unpadded) {
    const Vector product = load(s.product + j);
    const Vector gradient = load(s.cost, j) - product;
    const auto is_down = gradient > zero;
    const Vector slope = is_down ? b.lower_slope : b.upper_slope;
    const auto is_active = (slope != zero) & (load(s.current + j) == (is_down ? b.lower : b.upper));
    const Vector part = unpadded(is_active ? gradient : zero);
    const Vector offset = is_down ? load(s.lower_offset, j) : load(s.upper_offset, j);
    store(s.product + j, product + part);
    return {part * slope, is_active ? part * offset : zero};
  }

  /// `unpadded` zeroes the lanes that are padding.
  template <GroupSweepKind Kind, bool HasLower>
  [[gnu::always_inline]] static Terms update(const Sweep& s, std::size_t j, auto unpadded) {
    const Bounds b = bounds_at<HasLower>(s, j);
    if constexpr (Kind == absorb) return absorbed(s, j, b, unpadded);
    const Vector v = Kind == step_and_derivatives ? step(s, j) : load(s.unprojected + j);
    if constexpr (Kind != project) return derivatives_at<HasLower>(s, j, b, v);
    const Vector next = unpadded(onto_interval(v - left_out(s, j), b.lower, b.upper));
    const Vector reflected = next + (next - current(s, j));
    if (s.next != nullptr) store(s.next + j, next);
    store(s.published + j, reflected);
    return {zero, zero};
  }

  // The sweep comes by value: the compiler then knows that no store changes it.
  template <GroupSweepKind Kind, bool HasLower>
  [[gnu::noinline]] static GroupSums over_columns(const Sweep sweep) {
    CacheLine first{};
    CacheLine second{};
    const auto add_slice = [&](std::size_t j, auto unpadded) __attribute__((always_inline)) {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < parts; ++p) {
        const auto of_part = [&](Vector v) { return unpadded(v, j + p * width); };
        const Terms terms = update<Kind, HasLower>(sweep, j + p * width, of_part);
        if constexpr (Kind == project) continue;
        first.part[p] += of_part(terms.first);
        second.part[p] += of_part(terms.second);
      }
    };
    const std::size_t whole = sweep.count / lanes * lanes;
    for (std::size_t j = 0; j < whole; j += lanes)
      add_slice(j, [](Vector v, std::size_t) { return v; });
    if (whole < sweep.count) {
      add_slice(whole, [&](Vector v, std::size_t j) {
        for (std::size_t lane = 0; lane < width; ++lane)
          v[lane] = j + lane < sweep.count ? v[lane] : 0;
        return v;
      });
    }
    return {total(first), total(second)};
  }

  template <bool HasLower>
  static GroupSums by_kind(const Sweep& sweep) {
    if (sweep.kind == step_and_derivatives)
      return over_columns<step_and_derivatives, HasLower>(sweep);
    if (sweep.kind == derivatives) return over_columns<derivatives, HasLower>(sweep);
    if constexpr (!is_single<Real>) {
      if (sweep.kind == absorb) return over_columns<absorb, HasLower>(sweep);
    }
    return over_columns<project, HasLower>(sweep);
  }
};

}  // namespace
}  // namespace aapdlp
