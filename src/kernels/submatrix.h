#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/extraction.h"
#include "kernels/partition.h"
#include "kernels/pdhg_map.h"
#include "kernels/permutation.h"
#include "kernels/sell_draft.h"
#include "parallel/split.h"
#include "problem/problem.h"

namespace aapdlp {

/// The working set's part of a Problem's K and its transpose, repartitioned so that each rank that
/// takes part has the same work. Side 0 holds the columns, as rows of K', and side 1 the rows.
struct Submatrix {
  struct Side {
    SellDraft rows;  ///< with the other side's global permuted indices
    Permutation permutation;
    Split split;  ///< of the published vector: the permuted values, and then `partial_sums`
    /// This rank's parts of the other side's split rows, with this side's local permuted indices.
    std::optional<SellDraft> partial_sums = {};
  };

  std::vector<Side> sides;
  CoupledRange coupled;
  GroupPlaces grouped;
  int parts = 1;                      ///< the ranks from this one on hold nothing
  std::int64_t nonzeros = 0;          ///< on all ranks
  std::int64_t rows_and_columns = 0;  ///< on all ranks

  /// What the frozen columns add to the objective, and to each of this rank's permuted rows. The
  /// latter is empty if they are all zero.
  double frozen_cost = 0;
  Buffer<double> frozen_activity;
};

/// A rank takes part only if it gets `least_work`, counted in nonzeros. Collective.
[[nodiscard]] Submatrix repartition(const Problem& problem, Extraction part,
                                    const Partition& partition, std::int64_t least_work);

}  // namespace aapdlp
