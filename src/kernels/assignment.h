#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "kernels/extraction.h"
#include "kernels/partition.h"

// Which rank gets each row and column of an Extraction. Side 0 is
// the columns and side 1 the rows. Every call that takes a Problem is collective.

namespace aapdlp {

/// Of an iteration, in nonzeros.
[[nodiscard]] inline std::int64_t work_of(std::int64_t nonzeros, std::int64_t rows_and_columns) {
  return 2 * nonzeros + work_of_an_update * rows_and_columns;
}

/// How many ranks take part, if each is to have `least_work`.
[[nodiscard]] inline int parts_for(std::int64_t work, std::int64_t least_work, const Comm& comm) {
  return static_cast<int>(std::clamp<std::int64_t>(work / least_work, 1, comm.size()));
}

/// Where a row or column is updated.
struct Owner {
  int rank = 0;
  bool is_split = false;
  Index permuted = 0;  ///< on that rank, once it is known
};

struct Assignment {
  int parts;
  std::array<std::vector<Owner>, 2> owners;  ///< of the Extraction's items
};

[[nodiscard]] Assignment assign(const Problem& problem, const Extraction& part,
                                const Partition& partition, int parts);

/// Calls `visit(row, local, value)` for each entry. `row` counts the Extraction's rows and then the
/// parts of its dense ones, and `local` indexes the Problem's ghosted vectors.
template <class Visit>
void for_each_entry(const Extraction& part, Visit visit) {
  for (Index row = 0; row + 1 < std::ssize(part.rows.start); ++row) {
    for (std::int64_t at = part.rows.start[row]; at < part.rows.start[row + 1]; ++at) {
      visit(row, part.rows.index[at], part.rows.value[at]);
    }
  }
}

/// The owners of each entry's row and column, by the numbers that `for_each_entry` gives.
class EntryOwners {
 public:
  /// `assignment` must outlive this.
  EntryOwners(const Problem& problem, const Extraction& part, const Assignment& assignment);

  [[nodiscard]] const Owner& column(Index local) const { return columns_[local]; }
  [[nodiscard]] const Owner& row(Index row) const {
    return row < std::ssize(rows_) ? rows_[row] : dense_rows_[row - rows_.size()];
  }

 private:
  const std::vector<Owner>& rows_;
  std::vector<Owner> columns_, dense_rows_;
};

}  // namespace aapdlp
