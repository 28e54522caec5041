// The reduced model, in the order and on the ranks of what it keeps.

#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

constexpr Index left_out = -1;

/// The reduced model's global number of each of `size` rows or columns, or `left_out`.
std::vector<Index> renumbered(const Comm& comm, const std::vector<Index>& kept, std::size_t size) {
  std::vector<Index> numbers(size, left_out);
  auto next = static_cast<Index>(comm.extent(kept.size()).first);
  for (const Index item : kept) numbers[item] = next++;
  return numbers;
}

void extract_matrix(const Workspace& work, Lp& lp) {
  const Matrix& k = work.k();
  const Trail& trail = work.trail;
  std::vector<Index> columns = renumbered(work.comm(), trail.kept_columns, work.columns.size());
  k.fetch_ghosts(columns);
  const auto copy = [&](Index row, SparseRows& to) {
    k.for_each_entry_in_order(row, [&](Index local, double entry) {
      if (columns[local] != left_out) to.add(columns[local], entry);
    });
    to.end_row();
  };
  lp.matrix.index.reserve(k.local_nonzeros());  // pages that stay untouched cost nothing
  lp.matrix.value.reserve(k.local_nonzeros());
  for (const Index row : trail.kept_rows) copy(row, lp.matrix);
  k.for_each_dense_part(renumbered(work.comm(), trail.kept_rows, work.rows.size()).data(),
                        [&](Index part, Index row) {
                          if (row == left_out) return;
                          lp.dense.rows.push_back(row);
                          copy(part, lp.dense.parts);
                        });
}

}  // namespace

Lp extract(Workspace& work) {
  Lp lp;
  for (Index j = 0; j < work.k().local_columns(); ++j) {
    const ColumnState& column = work.columns[j];
    if (column.status != ColumnStatus::alive) continue;
    work.trail.kept_columns.push_back(j);
    lp.cost.push_back(work.data[j].cost);
    lp.lower.push_back(column.bounds.lower);
    lp.upper.push_back(column.bounds.upper);
  }
  work.fixed_cost.allreduce(work.comm());
  lp.constant = work.original.vectors().constant + static_cast<double>(work.fixed_cost);
  for (Index i = 0; i < std::ssize(work.rows); ++i) {
    const RowState& row = work.rows[i];
    if (!row.alive) continue;
    work.trail.kept_rows.push_back(i);
    lp.row_lower.push_back(row.sides.lower);
    lp.row_upper.push_back(row.sides.upper);
  }
  extract_matrix(work, lp);
  return lp;
}

}  // namespace aapdlp::presolve::distributed
