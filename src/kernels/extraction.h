#pragma once

#include <array>
#include <cstdint>

#include "kernels/pdhg_map.h"
#include "kernels/sell_draft.h"
#include "problem/problem.h"

namespace aapdlp {

/// The active part of a Problem's K, still on the ranks where the Problem has it.
struct Extraction {
  /// The columns, or the rows, that take part.
  struct Side {
    Buffer<Index> items;  ///< their local numbers, ascending
    Buffer<Index> lengths;
    Buffer<std::uint8_t> traits;  ///< RowTrait
  };

  std::array<Side, 2> sides;  ///< the columns, then the rows
  RowBuffers rows;            ///< with local indices into the Problem's ghosted vectors

  double frozen_cost = 0;          ///< c'x over the columns that are left out, on all ranks
  Buffer<double> frozen_activity;  ///< their Kx in each row; empty on all ranks if x is zero
};

/// A null restriction means the whole model. If rows are to be `coupled`, all are that have an
/// entry and a bound. Collective.
[[nodiscard]] Extraction extract(const Problem& problem, const Restriction* restriction,
                                 bool coupled = false);

}  // namespace aapdlp
