#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/placement.h"
#include "kernels/problem.h"
#include "parallel/split.h"

namespace aapdlp {

/// The active part of a Problem's K and of its transpose, dealt out afresh so that each rank that
/// takes part has the same work. Index 0 is the side of the columns, and 1 that of the rows.
struct Submatrix {
  struct Side {
    SparseRows lines;  ///< this rank's columns or rows; indices are the other side's global slots
    SlotOrder order;
    Placement placement;
    Split slots;
  };

  std::vector<Side> sides;
  int parts = 1;  ///< the ranks from this one on hold nothing
};

/// `active` is laid out as the Problem's points; empty means all. A rank takes part only if it
/// gets `least_work`, counted in nonzeros. Collective.
[[nodiscard]] Submatrix deal_out(const Problem& problem, std::span<const std::uint8_t> active,
                                 std::int64_t least_work);

}  // namespace aapdlp
