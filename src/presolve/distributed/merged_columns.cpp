// The matrix after a step of substitutions. An entry of a whole row stays on its rank, under its
// new column. One of a dense row goes to the rank of that column.

#include <span>

#include "parallel/transfer.h"
#include "presolve/distributed/binned_sum.h"
#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

struct MovedEntry {
  Index row;
  Index column;  ///< global
  BinnedSum value;
};

void list_moved(const Workspace& work, const std::vector<Merge>& merges, Index i,
                std::vector<MovedEntry>& moved) {
  work.k().for_each_entry(i, [&](Index local, double entry) {
    const Merge& merge = merges[local];
    if (merge.into != Merge::nowhere)
      moved.push_back({i, merge.into, BinnedSum(merge.slope * entry)});
  });
}

/// Sorts by column and then by row, and adds up the entries that meet.
void combine(std::vector<MovedEntry>& moved) {
  const auto place = [](const MovedEntry& entry) { return std::pair(entry.column, entry.row); };
  std::ranges::sort(moved, {}, place);
  std::size_t count = 0;
  for (const MovedEntry& entry : moved) {
    if (count > 0 && place(moved[count - 1]) == place(entry)) {
      moved[count - 1].value = moved[count - 1].value + entry.value;
    } else {
      moved[count++] = entry;
    }
  }
  moved.resize(count);
}

/// `moved` are the entries that the row gets, combined.
void write_merged(const Workspace& work, const std::vector<Merge>& merges, Index i,
                  std::span<const MovedEntry> moved, SparseRows& to) {
  const auto add = [&](Index column, double value) {
    if (value != 0) to.add(column, value);
  };
  auto next = moved.begin();
  work.k().for_each_entry_in_order(i, [&](Index local, double entry) {
    const Merge& merge = merges[local];
    if (work.columns[local].status == ColumnStatus::gone ||
        (merge.into != Merge::nowhere && merge.offset == 0)) {
      return;
    }
    const Index column = work.global_column(local);
    for (; next != moved.end() && next->column < column; ++next)
      add(next->column, next->value.value());
    if (next != moved.end() && next->column == column)
      entry = ((next++)->value + BinnedSum(entry)).value();
    add(column, entry);
  });
  for (; next != moved.end(); ++next) add(next->column, next->value.value());
}

/// Each rank first combines what it sends, so a column gets at most one entry of a row from it.
DenseRows merged_dense_rows(const Workspace& work, const std::vector<Merge>& merges) {
  DenseRows dense{work.dense_rows(), {}};
  if (dense.rows.empty()) return dense;
  const Index first_part = work.k().local_rows();
  std::vector<bool> is_alive;
  std::vector<MovedEntry> moved;
  work.k().for_each_dense_part(work.rows.data(), [&](Index part, const RowState& row) {
    is_alive.push_back(row.alive);
    if (row.alive) list_moved(work, merges, part, moved);
  });
  combine(moved);
  std::vector<std::int64_t> counts(work.comm().size());
  for (MovedEntry& entry : moved) {
    entry.row -= first_part;
    ++counts[work.original.columns().owner(entry.column)];
  }
  moved = Transfer(work.comm(), std::move(counts)).forward(moved);
  combine(moved);
  std::ranges::stable_sort(moved, {}, &MovedEntry::row);
  for (Index n = 0; n < std::ssize(dense.rows); ++n) {
    const auto of_row =
        std::equal_range(moved.begin(), moved.end(), MovedEntry{n, 0, {}},
                         [](const MovedEntry& a, const MovedEntry& b) { return a.row < b.row; });
    if (is_alive[n])
      write_merged(work, merges, first_part + n, {of_row.first, of_row.second}, dense.parts);
    dense.parts.end_row();
  }
  return dense;
}

}  // namespace

void merge_columns(Workspace& work, std::vector<Merge> merges) {
  SparseRows matrix;
  matrix.start.reserve(work.rows.size() + 1);
  matrix.index.reserve(work.k().local_nonzeros());  // pages that stay untouched cost nothing
  matrix.value.reserve(work.k().local_nonzeros());
  std::vector<MovedEntry> moved;
  for (Index i = 0; i < std::ssize(work.rows); ++i) {
    if (work.rows[i].alive) {
      moved.clear();
      list_moved(work, merges, i, moved);
      combine(moved);
      write_merged(work, merges, i, moved, matrix);
    }
    matrix.end_row();
  }
  const DenseRows dense = merged_dense_rows(work, merges);
  merges = std::vector<Merge>();
  work.replace_matrix(std::move(matrix), dense);
}

}  // namespace aapdlp::presolve::distributed
