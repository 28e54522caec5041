#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "kernels/pdhg_map.h"
#include "kernels/sell_draft.h"
#include "kernels/variable_bounds.h"
#include "problem/problem.h"

namespace aapdlp {

/// The active part of a Problem's K, still on the ranks where the Problem has it.
struct Extraction {
  /// The columns, or the rows, that take part.
  struct Side {
    Buffer<Index> items;  ///< their local numbers, ascending
    Buffer<Index> lengths;
    Buffer<std::uint8_t> traits;  ///< RowTrait
    /// The group of variable bounds that each is in or next to. Empty if no row is taken.
    Buffer<Index> groups;
  };

  std::array<Side, 2> sides;  ///< the columns, then the rows
  /// With local indices into the Problem's ghosted vectors. As there, a dense row is empty, and the
  /// parts of those that take part follow the other rows.
  RowBuffers rows;
  std::optional<Ghosts> dense_rows;  ///< the items of those parts; none if the Problem has none

  bool has_groups = false;
  double frozen_cost = 0;          ///< c'x over the columns that are left out, on all ranks
  Buffer<double> frozen_activity;  ///< their Kx in each row; empty on all ranks if x is zero
};

/// A null restriction means the whole model. `with_blocks` marks each row that has an entry and a
/// bound as coupled. The rows that `bounds` takes are left out; its capacities must be active, and
/// its bounded columns active or frozen. Collective.
[[nodiscard]] Extraction extract(const Problem& problem, const Restriction* restriction,
                                 bool with_blocks = false, const VariableBounds* bounds = nullptr);

}  // namespace aapdlp
