#pragma once

#include <cstdint>
#include <span>

#include "model/lp.h"
#include "parallel/comm.h"
#include "parallel/transfer.h"

// Models across ranks. Everything here that takes a Comm is collective.

namespace aapdlp {

/// Global sizes, and where this rank's part lies.
struct Shape {
  Extent rows, columns, nonzeros;
};

[[nodiscard]] Shape shape_of(const Comm& comm, const Lp& lp);

/// Makes a model from any source sound: gives all ranks rank 0's scalars, turns bounds of 1e20
/// into infinities and puts the matrix into canonical form. Throws Error, naming the place, for
/// arrays of unequal length, a column out of range, a NaN, or an infinite cost or coefficient.
/// Crossed bounds are left, as they make a model infeasible and not malformed.
void validate(const Comm& comm, Lp& lp);

/// The rows of `matrix`, moved as `rows` moves one item for each of them.
[[nodiscard]] SparseRows move_rows(const SparseRows& matrix, const Transfer& rows);

/// The same model, names too, with whole rows and the given number of rows and columns on this
/// rank.
[[nodiscard]] Lp resplit(const Comm& comm, const Lp& lp, std::size_t rows, std::size_t columns);

[[nodiscard]] bool is_whole_on_root(const Comm& comm, const Lp& lp);
/// The whole model on rank 0, and only its scalars elsewhere.
[[nodiscard]] Lp gather_to_root(const Comm& comm, const Lp& lp);

/// How many items fall to this rank when consecutive items are split so that all have equal work.
[[nodiscard]] std::size_t balanced_count(const Comm& comm, std::span<const std::int64_t> work);

/// A hash of the numbers in the model: the same for any split, and blind to names.
[[nodiscard]] std::uint64_t fingerprint(const Comm& comm, const Lp& lp);

}  // namespace aapdlp
