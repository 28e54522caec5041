#pragma once

#include "presolve/distributed/workspace.h"

// Each step decides for all rows or columns at once, from the state before it. Its sums go in the
// order of the columns, or have no order. All else is a count or an extreme, with ties settled by
// global numbers, so the split cannot matter. Every call is collective.

namespace aapdlp::presolve::distributed {

/// Moves the columns just fixed into the sides, and removes redundant and singleton rows.
void sweep_rows(Workspace& work);

/// After a sweep. Narrows the rows' columns to points, for `fix_columns` to remove.
void remove_forcing_rows(Workspace& work);
/// After a sweep. Returns whether it removed any, on any rank, and a sweep must then follow.
[[nodiscard]] bool remove_doubleton_equations(Workspace& work);

/// Fixed and empty columns, and dual fixing. Gives the others their roles.
void fix_columns(Workspace& work);
// These three come between `fix_columns` and the next sweep, in this order.
void remove_relieving_columns(Workspace& work);
void save_fixed_columns(Workspace& work);
void remove_slack_columns(Workspace& work);

/// A column is `slope` times the one that it is merged into, plus `offset`.
struct Merge {
  static constexpr Index nowhere = -1;

  Index into = nowhere;  ///< a global column
  double slope = 0, offset = 0;
};
/// Rewrites the matrix with the merged columns added to those that stay. They keep their own
/// entries too if they have an offset, for the next sweep to move into the sides. `merges` is
/// ghosted.
void merge_columns(Workspace& work, std::vector<Merge> merges);

/// What is left after a sweep.
[[nodiscard]] Lp extract(Workspace& work);

}  // namespace aapdlp::presolve::distributed
