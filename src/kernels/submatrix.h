#pragma once

#include <cstdint>
#include <vector>

#include "kernels/pdhg_map.h"
#include "kernels/placement.h"
#include "kernels/problem.h"
#include "kernels/slice_draft.h"
#include "parallel/split.h"

namespace aapdlp {

/// The active part of a Problem's K and its transpose, dealt out afresh so that each rank that
/// takes part has the same work. Index 0 is the side of the columns, and 1 that of the rows.
struct Submatrix {
  struct Side {
    SliceDraft lines;  ///< this rank's columns or rows; indices are the other side's global slots
    Placement placement;
    Split slots;
  };

  std::vector<Side> sides;
  int parts = 1;              ///< the ranks from this one on hold nothing
  std::int64_t nonzeros = 0;  ///< on all ranks
  std::int64_t lines = 0;     ///< columns and rows, on all ranks

  /// What the columns that are left out add to the objective, and to the row in each of this
  /// rank's slots. The latter is empty if they are all zero.
  double frozen_cost = 0;
  Buffer<double> frozen_activity;
};

/// A null restriction means the whole model. A rank takes part only if it gets `least_work`,
/// counted in nonzeros. Collective.
[[nodiscard]] Submatrix deal_out(const Problem& problem, const Restriction* restriction,
                                 std::int64_t least_work);

}  // namespace aapdlp
