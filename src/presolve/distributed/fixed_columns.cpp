// A fixed column has its value from the start of postsolve. Its reduced cost comes from the entries
// that it had, which the ranks of their rows keep.

#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

struct ColumnCost {
  Index column;
  double cost;
};

class FixedColumns final : public Step {
 public:
  FixedColumns(const Workspace& work, std::vector<ColumnCost> own, std::vector<SavedEntry> entries)
      : own_(std::move(own)), entries_(std::move(entries)), links_(work.link(entries_)) {}

  void undo(Undoing& point) const override {
    for (const auto& [column, cost] : own_) point.z[column] = point.datum(cost);
    std::vector<double> change(links_.size());
    for (const SavedEntry& entry : entries_)
      change[entry.column] -= entry.value * point.y[entry.row];
    links_.add_to(point.z, change);
  }

 private:
  std::vector<ColumnCost> own_;
  std::vector<SavedEntry> entries_;
  Links links_;
};

/// Of a live column with no cost, which is free to move in `direction`, or in none.
ColumnRole role_of(const ColumnState& column, const ColumnTally& tally, double direction) {
  if (tally.in_long_row) return ColumnRole::none;
  if (direction != 0 && !std::isfinite(column.bounds.end(direction)))
    return direction > 0 ? ColumnRole::relieves_upwards : ColumnRole::relieves_downwards;
  return tally.size == 1 ? ColumnRole::slack : ColumnRole::none;
}

void visit_column(Workspace& work, Index j, const ColumnTally& tally) {
  ColumnState& column = work.columns[j];
  ColumnData& data = work.data[j];
  data.largest = tally.largest;
  data.size = tally.size;
  column.role = ColumnRole::none;
  double value = column.bounds.lower;
  Reduction kind = Reduction::fixed_column;
  if (!column.bounds.is_point()) {
    const double direction = free_direction(data.cost, tally.down_locks, tally.up_locks);
    if (data.cost == 0) column.role = role_of(column, tally, direction);
    if (direction == 0) return;
    value = dual_fixing_value(data.cost, column.bounds, direction, tally.size == 0);
    kind = tally.size == 0 ? Reduction::empty_column : Reduction::dual_fixing;
  }
  if (!std::isfinite(value) || !is_safe_shift(tally.largest, value)) return;
  column.role = ColumnRole::none;
  work.fix(j, value);
  work.count(kind);
}

}  // namespace

void fix_columns(Workspace& work) {
  const Matrix& k = work.k();
  std::vector<ColumnTally> tallies(work.columns.size());
  k.for_each_row(work.rows.data(), [&](Index i, const RowState& row) {
    if (!row.alive) return;
    k.for_each_entry(
        i, [&, sides = row.sides, is_long = work.is_long(i)](Index local, double entry) {
          tallies[local] = tallies[local] + ColumnTally{std::abs(entry), 1, locks(sides, entry, -1),
                                                        locks(sides, entry, 1), is_long};
        });
  });
  k.return_ghosts(tallies);
  for (Index j = 0; j < k.local_columns(); ++j) {
    if (work.columns[j].status == ColumnStatus::alive) visit_column(work, j, tallies[j]);
  }
  k.fetch_ghosts(work.columns);
}

void save_fixed_columns(Workspace& work) {
  const Matrix& k = work.k();
  const auto is_just_fixed = [&](Index local) {
    return work.columns[local].status == ColumnStatus::just_fixed;
  };
  std::vector<ColumnCost> own;
  for (Index j = 0; j < k.local_columns(); ++j) {
    if (is_just_fixed(j)) own.push_back({j, work.data[j].cost});
  }
  if (!work.comm().any(!own.empty())) return;
  std::vector<SavedEntry> entries;
  k.for_each_row(work.rows.data(), [&](Index i, const RowState& row) {
    if (!row.alive) return;
    k.for_each_entry(i, [&](Index local, double entry) {
      if (is_just_fixed(local)) entries.push_back({i, local, entry});
    });
  });
  work.add_step<FixedColumns>(work, std::move(own), std::move(entries));
}

}  // namespace aapdlp::presolve::distributed
