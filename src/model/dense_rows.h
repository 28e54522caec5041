#pragma once

#include <cstdint>

#include "model/lp.h"
#include "parallel/comm.h"

// Splitting the dense rows of a model across ranks, and joining them again. Everything here that
// takes a Comm is collective.

namespace aapdlp {

/// No row of up to this length is dense, on any number of ranks.
inline constexpr std::int64_t longest_never_dense = 1024;

/// Whether a row has over a quarter of a rank's share of the nonzeros. There are fewer than four
/// such rows for each rank, so every rank can list them all.
[[nodiscard]] bool is_dense(std::int64_t length, std::int64_t nonzeros, int ranks);

/// Moves the dense rows of `lp.matrix` to `lp.dense`, and the entries of all of those to the ranks
/// that have their columns. The matrix's `index` and `value` may be any consecutive slices of its
/// entries if it has a dense row, so that a reader need never hold one.
void split_dense_rows(const Comm& comm, Lp& lp);

/// This rank's rows, with the dense ones whole.
[[nodiscard]] SparseRows whole_rows(const Comm& comm, const Lp& lp);

}  // namespace aapdlp
