// The order in which reductions are tried, and when to give up.

#include "presolve/reductions.h"

namespace aapdlp::presolve {
namespace {

bool is_infeasible(const Workspace& work) { return !work.infeasible.ray.empty(); }

void visit_row(Workspace& work, Index i) {
  Row& row = work.row(i);
  row.queued = false;
  row.changes = 0;
  if (!row.alive) return;
  Activity activity;
  work.for_row(i, [&](const Entry& entry) {
    const Column& column = work.column(entry.column);
    activity.add(entry.value, column.bounds);
    // What can be done with a singleton depends on the rest of its row.
    if (column.size == 1) work.queue_column(entry.column);
  });
  if (try_redundant_row(work, i, activity) || try_forcing_row(work, i, activity)) return;
  if (row.size == 1) {
    try_singleton_row(work, i);
  } else if (row.size == 2) {
    try_doubleton_row(work, i);
  }
}

void visit_column(Workspace& work, Index j) {
  Column& column = work.column(j);
  column.queued = false;
  work.spend(1);
  if (!column.alive || try_fixed_column(work, j) || try_dual_fixing(work, j)) return;
  if (column.size == 1) try_singleton_column(work, j);
}

void empty_queues(Workspace& work) {
  std::vector<Index> batch;
  while (!is_infeasible(work)) {
    if (work.take_rows(batch)) {
      for (const Index i : batch) visit_row(work, i);
    } else if (work.take_columns(batch)) {
      for (const Index j : batch) visit_column(work, j);
    } else {
      return;
    }
  }
}

/// Repeats `pass` while it removes more than the share `worthwhile` of the model.
template <class Pass>
void repeat(Workspace& work, std::int64_t most, double worthwhile, const Pass& pass) {
  for (std::int64_t done = 0; done < most && !is_infeasible(work); ++done) {
    const auto before = static_cast<double>(work.size());
    pass();
    if (static_cast<double>(work.size()) >= (1 - worthwhile) * before) return;
  }
}

void reduce_locally(Workspace& work, const PresolveTuning& tuning) {
  empty_queues(work);
  repeat(work, tuning.most_sweeps, tuning.worthwhile_sweep, [&] {
    work.queue_postponed();
    empty_queues(work);
  });
}

}  // namespace

void run_reductions(Workspace& work, const PresolveTuning& tuning) {
  reduce_locally(work, tuning);
  repeat(work, tuning.most_rounds, tuning.worthwhile_round, [&] {
    reduce_parallel_rows(work);
    reduce_parallel_columns(work);
    reduce_locally(work, tuning);
  });
}

}  // namespace aapdlp::presolve
