// A row that can only just be met holds each of its columns at a bound. Its multiplier is the
// smallest that gives each of their reduced costs the sign of that bound. Rows that share a column
// push its reduced cost the same way, so each can find its multiplier as if it were the only one.

#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

struct ForcedEntry {
  Index row, column;
  double value;
  double sign;  ///< of the row's multiplier; 0 if the column's reduced cost may have either sign
};

class ForcingRows final : public Step {
 public:
  ForcingRows(const Workspace& work, std::vector<ForcedEntry> entries)
      : entries_(std::move(entries)), links_(work.link(entries_)) {}

  void undo(Undoing& point) const override {
    std::vector<double>& y = point.y;
    const std::vector<double> z = links_.fetch(point.z);
    // Each part first holds what its own columns need, and 0 if its row is not one of these.
    std::fill(y.begin() + point.k.local_rows(), y.end(), 0);
    for (const ForcedEntry& entry : entries_) {
      const double needed = z[entry.column] / entry.value;
      if (entry.sign * needed > entry.sign * y[entry.row]) y[entry.row] = needed;
    }
    point.k.collect_dense_parts([&](Index part) { return y[part]; },
                                [&](Index row, double needed) {
                                  if (std::abs(needed) > std::abs(y[row])) y[row] = needed;
                                });
    spread_to_parts(point.k, y);
    std::vector<double> change(z.size());
    for (const ForcedEntry& entry : entries_) change[entry.column] -= entry.value * y[entry.row];
    links_.add_to(point.z, change);
  }

 private:
  std::vector<ForcedEntry> entries_;
  Links links_;
};

template <class Sum>
struct ForcingTally {
  ActivityIn<Sum> activity;
  double smallest = infinity, largest = 0;
  Sum dual_gain{};

  void add(double entry, const ColumnState& column) {
    if (column.status != ColumnStatus::alive) return;
    activity.add(entry, column.bounds);
    smallest = std::min(smallest, std::abs(entry));
    largest = std::max(largest, std::abs(entry));
    dual_gain += std::abs(entry) * column.dual_gain;
  }
  void add(const ForcingTally& other) {
    activity.add(other.activity);
    smallest = std::min(smallest, other.smallest);
    largest = std::max(largest, other.largest);
    dual_gain += other.dual_gain;
  }
};

/// What a row does to its columns.
struct Force {
  double direction = 0;
  double largest = 0;  ///< of its entries, and of what its multiplier passes on
};

/// What the rows do to a column.
struct Pull {
  float dual_gain = 0;
  bool down = false, up = false;

  Pull operator+(const Pull& other) const {
    return {std::max(dual_gain, other.dual_gain), down || other.down, up || other.up};
  }
};

/// By row and part. The rows are read again, as the sweep that marked them went on to move bounds.
std::vector<Force> find_forces(const Workspace& work) {
  std::vector<Force> forces(work.trail.rows_and_parts);
  const auto visit = [&](Index i, const auto& tally) {
    const RowState& row = work.rows[i];
    const double largest =
        std::max(tally.largest, row.dual_gain + static_cast<double>(tally.dual_gain));
    if (largest <= largest_dual_gain * tally.smallest)
      forces[i] = {forcing_direction(row, tally.activity), largest};
  };
  work.for_each_tally<ForcingTally>([](const RowState& row) { return row.is_forcing; }, visit);
  spread_to_parts(work.k(), forces);
  return forces;
}

std::vector<ForcedEntry> forced_entries(const Workspace& work, const std::vector<Force>& forces) {
  std::vector<ForcedEntry> entries;
  for (Index i = 0; i < std::ssize(forces); ++i) {
    if (forces[i].direction == 0) continue;
    work.k().for_each_entry(i, [&](Index local, double entry) {
      const ColumnState& column = work.columns[local];
      if (column.status == ColumnStatus::alive)
        entries.push_back({i, local, entry, column.bounds.is_point() ? 0 : forces[i].direction});
    });
  }
  return entries;
}

/// Ghosted.
std::vector<Pull> pulls_of(const Workspace& work, const std::vector<Force>& forces,
                           const std::vector<ForcedEntry>& entries) {
  std::vector<Pull> pulls(work.columns.size());
  for (const auto& [row, column, value, sign] : entries) {
    const auto gain = static_cast<float>(forces[row].largest / std::abs(value));
    pulls[column] = pulls[column] + Pull{gain, (sign * value < 0), (sign * value > 0)};
  }
  work.k().return_ghosts(pulls);
  work.k().fetch_ghosts(pulls);
  return pulls;
}

/// Rows that pull a column to both its bounds contradict each other, and all stay.
void drop_contradictions(const Workspace& work, std::vector<Force>& forces,
                         std::vector<ForcedEntry>& entries) {
  const std::vector<Pull> pulls = pulls_of(work, forces, entries);
  for (const ForcedEntry& entry : entries) {
    if (pulls[entry.column].down && pulls[entry.column].up) forces[entry.row] = {};
  }
  work.k().collect_dense_parts([&](Index part) { return forces[part].direction; },
                               [&](Index row, double direction) {
                                 if (direction == 0) forces[row] = {};
                               });
  spread_to_parts(work.k(), forces);
  std::erase_if(entries,
                [&](const ForcedEntry& entry) { return forces[entry.row].direction == 0; });
}

}  // namespace

void remove_forcing_rows(Workspace& work) {
  const auto is_marked = [](const RowState& row) { return row.alive && row.is_forcing; };
  if (!work.comm().any(std::ranges::any_of(work.rows, is_marked))) return;
  work.k().fetch_ghosts(work.columns);
  std::vector<Force> forces = find_forces(work);
  std::vector<ForcedEntry> entries = forced_entries(work, forces);
  drop_contradictions(work, forces, entries);
  if (!work.comm().any(!entries.empty())) return;

  const std::vector<Pull> pulls = pulls_of(work, forces, entries);
  for (Index j = 0; j < work.k().local_columns(); ++j) {
    ColumnState& column = work.columns[j];
    if (pulls[j].down) column.bounds.upper = column.bounds.lower;
    if (pulls[j].up) column.bounds.lower = column.bounds.upper;
    column.dual_gain = std::max(column.dual_gain, pulls[j].dual_gain);
  }
  for (Index i = 0; i < std::ssize(work.rows); ++i) {
    if (forces[i].direction != 0) work.remove_row(i, Reduction::forcing_row);
  }
  work.add_step<ForcingRows>(work, std::move(entries));
}

}  // namespace aapdlp::presolve::distributed
