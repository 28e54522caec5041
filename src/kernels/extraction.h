#pragma once

#include <array>
#include <vector>

#include "kernels/pdhg_map.h"
#include "kernels/problem.h"

namespace aapdlp {

/// The active part of a Problem's K, still on the ranks where the Problem has it.
struct Extraction {
  /// This rank's columns and its rows that take part, by their local numbers, ascending.
  std::array<std::vector<Index>, 2> items;
  /// How many entries each of those has.
  std::array<std::vector<Index>, 2> lengths;
  SparseRows rows;  ///< indices are places in the Problem's extended vectors

  double frozen_cost = 0;               ///< c'x over the columns that are left out, on all ranks
  std::vector<double> frozen_activity;  ///< their Kx in each row; empty on all ranks if x is zero
};

/// A null restriction means the whole model. Collective.
[[nodiscard]] Extraction extract(const Problem& problem, const Restriction* restriction);

}  // namespace aapdlp
