#pragma once

// The body of the group sweeps, for vectors of any width; see sweep_loops.h.

#include "kernels/group_sweep.h"
#include "kernels/prox.h"
#include "kernels/simd.h"

namespace aapdlp {
namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

template <class Vector>
class GroupLoops : Simd<Vector> {
 public:
  static GroupSums run(const GroupSweep& sweep) {
    using enum GroupSweepKind;
    if (sweep.kind == step_and_pull) return over_columns<step_and_pull>(sweep);
    if (sweep.kind == pull) return over_columns<pull>(sweep);
    return sweep.kind == project ? over_columns<project>(sweep) : over_columns<absorb>(sweep);
  }

 private:
  using Base = Simd<Vector>;
  using Base::load, Base::store, Base::total, Base::parts, Base::width;
  using CacheLine = typename Base::CacheLine;

  static Vector load(const Series& series, std::size_t j) {
    return load(series.values + (j & series.mask));
  }

  /// On `width` columns from j on. `real` zeroes the lanes that are padding.
  template <GroupSweepKind Kind, class Real>
  [[gnu::always_inline]] static void update(const GroupSweep& s, std::size_t j, Real real,
                                            Vector& first, Vector& second) {
    constexpr Vector zero{};
    const Vector lower_slope = load(s.lower_slope, j);
    const Vector upper_slope = load(s.upper_slope, j);
    const Vector lower = lower_slope * s.capacity + load(s.lower_offset, j);
    const Vector upper = upper_slope * s.capacity + load(s.upper_offset, j);
    const auto current = [&] {
      const Vector held = load(s.current + j);
      if (s.anchor == nullptr) return held;
      const Vector anchor = load(s.anchor + j);
      return anchor + s.mix * (held - anchor);
    };
    if constexpr (Kind == GroupSweepKind::project) {
      const Vector next = real(onto_interval(load(s.unprojected + j), lower, upper));
      const Vector reflected = next + (next - current());
      if (s.next != nullptr) store(s.next + j, next);
      store(s.published + j, reflected);
    } else if constexpr (Kind == GroupSweepKind::absorb) {
      const Vector product = load(s.product + j);
      const Vector gradient = load(s.cost, j) - product;
      const auto presses_down = gradient > zero;
      const Vector slope = presses_down ? lower_slope : upper_slope;
      const auto presses =
          (slope != zero) & (load(s.current + j) == (presses_down ? lower : upper));
      const Vector part = real(presses ? gradient : zero);
      const Vector offset = presses_down ? load(s.lower_offset, j) : load(s.upper_offset, j);
      store(s.product + j, product + part);
      first += part * slope;
      second += presses ? part * offset : zero;
    } else {
      const Vector preconditioner = load(s.preconditioner + j);
      Vector v;
      if constexpr (Kind == GroupSweepKind::step_and_pull) {
        v = current() - s.step * preconditioner * (load(s.cost, j) - load(s.product + j));
        store(s.unprojected + j, v);
      } else {
        v = load(s.unprojected + j);
      }
      const Vector slope = real(v > upper ? upper_slope : (v < lower ? lower_slope : zero));
      const Vector weight = slope / preconditioner;
      first += weight * (onto_interval(v, lower, upper) - v);
      second += weight * slope;
    }
  }

  // The sweep comes by value: the compiler then knows that no store changes it.
  template <GroupSweepKind Kind>
  [[gnu::noinline]] static GroupSums over_columns(const GroupSweep sweep) {
    CacheLine first{};
    CacheLine second{};
    std::size_t j = 0;
    for (; j + lanes <= sweep.count; j += lanes) {
#pragma GCC unroll 4
      for (std::size_t p = 0; p < parts; ++p) {
        update<Kind>(
            sweep, j + p * width, [](Vector v) { return v; }, first.part[p], second.part[p]);
      }
    }
    for (std::size_t p = 0; p < parts && j < sweep.count; ++p) {
      const auto real = [&](Vector v) {
        for (std::size_t lane = 0; lane < width; ++lane) {
          if (j + p * width + lane >= sweep.count) v[lane] = 0;
        }
        return v;
      };
      update<Kind>(sweep, j + p * width, real, first.part[p], second.part[p]);
    }
    return {total(first), total(second)};
  }
};

}  // namespace
}  // namespace aapdlp
