#pragma once

#include <vector>

#include "presolve/presolve.h"

// Small random models built around a known answer, and measures of an answer's quality that share
// no code with presolve. Every y belongs to the minimisation.

namespace aapdlp::test {

struct Planted {
  Lp lp;
  PrimalDual point;  ///< optimal, or merely feasible in an unbounded model
  std::vector<double> ray;
};

enum class Structure {
  /// Rich in short, empty and parallel rows and columns, with every pattern of bounds and much
  /// degeneracy.
  mixed,
  /// Chains, stars and cycles of doubleton equations, with short rows across them.
  chains,
  /// Many more of those, and three rows of over 1,024 entries, of which the last is forcing.
  long_rows
};

/// Odd seeds give numbers that round; every third seed gives a maximisation.
[[nodiscard]] Planted planted_optimum(unsigned seed, Structure structure = Structure::mixed);
/// Has no costs.
[[nodiscard]] Planted planted_infeasible(unsigned seed, Structure structure = Structure::mixed);
[[nodiscard]] Planted planted_unbounded(unsigned seed, Structure structure = Structure::mixed);

[[nodiscard]] double minimised_objective(const Lp& lp, const std::vector<double>& x);
/// The largest of the absolute primal residual, dual residual and duality gap; infinite if x is
/// outside its bounds or y has a forbidden sign.
[[nodiscard]] double optimality_error(const Lp& lp, const PrimalDual& point);
/// A ray's violation for each unit of what it proves; infinite if it proves nothing.
[[nodiscard]] double dual_ray_error(const Lp& lp, const std::vector<double>& ray);
[[nodiscard]] double primal_ray_error(const Lp& lp, const std::vector<double>& ray);

}  // namespace aapdlp::test
