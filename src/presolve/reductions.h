#pragma once

#include <initializer_list>

#include "presolve/presolve_tuning.h"
#include "presolve/rules.h"
#include "presolve/workspace.h"

// Each `try_` function looks at one live row or column, applies its reduction if that is enabled,
// valid and safe, and says whether it removed that row or column.

namespace aapdlp::presolve {

/// Applies reductions until little is gained, or until the model is shown to be infeasible.
void run_reductions(Workspace& work, const PresolveTuning& tuning);

/// Also drops one side alone, if the other can bind.
bool try_redundant_row(Workspace& work, Index i, const Activity& activity);
/// Also reports a row that cannot be met.
bool try_forcing_row(Workspace& work, Index i, const Activity& activity);
bool try_singleton_row(Workspace& work, Index i);
bool try_doubleton_row(Workspace& work, Index i);

bool try_fixed_column(Workspace& work, Index j);
/// Empty columns too. Also reports a column that improves the objective for ever.
bool try_dual_fixing(Workspace& work, Index j);
bool try_singleton_column(Workspace& work, Index j);

void reduce_parallel_rows(Workspace& work);
void reduce_parallel_columns(Workspace& work);

/// Removes a row that cannot bind.
void drop_row(Workspace& work, Index i);
/// Removes a column at a finite value, unless that would move a huge term into a row's sides.
bool fix_column(Workspace& work, Index j, double value, Reduction reason);
/// Whether no entry of column `j`, times `value`, is huge.
[[nodiscard]] bool can_shift(Workspace& work, Index j, double value);
/// Whether a row with the finite side `side` keeps the column of `entry` from passing its bound in
/// `direction`, given the activity of the row's other terms.
[[nodiscard]] bool implies_bound(Workspace& work, const Entry& entry, double direction, double side,
                                 const Activity& others);

/// Each takes a ray of the model as it stands back to the original, and keeps it in `work` if it
/// is a sound certificate there.
void certify_infeasible(Workspace& work, std::initializer_list<Term> multipliers);
void certify_unbounded(Workspace& work, std::initializer_list<Term> direction);

}  // namespace aapdlp::presolve
