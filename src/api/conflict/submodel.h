#pragma once

#include <span>
#include <vector>

#include "problem/problem.h"

// Parts of a model's constraints, as models with no objective and no names. No row or column
// changes its rank, and dense rows stay split. Every call is collective.

namespace aapdlp {

/// A copy of all the constraints, split as the Problem is.
[[nodiscard]] Lp constraints_of(const Problem& problem);

/// The local rows that are `picked`, and the columns that any picked row touches. `picked` is
/// ascending, and may name a row more than once.
[[nodiscard]] Lp submodel(const Comm& comm, const Lp& lp, std::span<const Index> picked);

/// The sum of the sizes of each local row's entries.
[[nodiscard]] std::vector<double> row_norms(const Comm& comm, const Lp& lp);

/// For each of `lp.dense.rows`, its entry of `by_row`; the same on every rank.
[[nodiscard]] std::vector<double> of_dense_rows(const Comm& comm, const Lp& lp,
                                                std::span<const double> by_row);

}  // namespace aapdlp
