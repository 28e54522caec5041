// A column with no cost, and no row or bound in its way, can meet all its rows whatever the other
// columns do. The undo moves it as far as they need. Such a move harms no row, so columns that
// share a row need not know of each other.

#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

struct Relief {
  Index row, column;  ///< the row's number among those saved
  double entry, side, direction;
};

/// How far a column must go.
struct Reach {
  double value = 0;
  double direction = 0;  ///< 0 if it need not move

  [[nodiscard]] bool passes(double other) const { return direction * (value - other) > 0; }
};

class RelievedRows final : public Step {
 public:
  RelievedRows(const Workspace& work, SavedRows rows, std::vector<Relief> reliefs)
      : rows_(std::move(rows)),
        reliefs_(std::move(reliefs)),
        links_(work.link(rows_.entries, reliefs_)) {}

  void undo(Undoing& point) const override {
    const std::vector<double> x = links_.fetch(point.x);
    const std::vector<double> activities = rows_.activities(x);
    std::vector<Reach> reaches(x.size());
    for (const auto& [row, column, entry, side, direction] : reliefs_) {
      const Reach needed{x[column] + (point.datum(side) - activities[row]) / entry, direction};
      Reach& reach = reaches[column];
      if (reach.direction == 0 || needed.passes(reach.value)) reach = needed;
    }
    links_.give_back(reaches, [&](Index j, const Reach& reach) {
      if (reach.passes(point.x[j])) point.x[j] = reach.value;
    });
  }

 private:
  SavedRows rows_;
  std::vector<Relief> reliefs_;
  Links links_;
};

double relieving_direction(const ColumnState& column) {
  if (column.role == ColumnRole::relieves_upwards) return 1;
  return column.role == ColumnRole::relieves_downwards ? -1 : 0;
}

}  // namespace

void remove_relieving_columns(Workspace& work) {
  const auto relieves = [](const ColumnState& column) { return relieving_direction(column) != 0; };
  if (!work.comm().any(std::ranges::any_of(work.columns, relieves))) return;
  SavedRows saved;
  std::vector<Relief> reliefs;
  for (Index i = 0; i < std::ssize(work.rows); ++i) {
    if (!work.rows[i].alive) continue;
    const std::size_t before = reliefs.size();
    work.k().for_each_entry(i, [&](Index local, double entry) {
      const double direction = relieving_direction(work.columns[local]);
      if (direction == 0) return;
      const double side = work.rows[i].sides.end(-direction * entry);
      reliefs.push_back({saved.count, local, entry, side, direction});
    });
    if (reliefs.size() == before) continue;
    work.save_row(i, saved);
    work.remove_row(i, Reduction::redundant_row);
  }
  // They are in no row now, so their ghosts are not read again.
  for (Index j = 0; j < work.k().local_columns(); ++j) {
    if (!relieves(work.columns[j])) continue;
    work.columns[j].role = ColumnRole::none;
    work.fix(j, work.columns[j].bounds.nearest(0));
    work.count(Reduction::dual_fixing);
  }
  work.add_step<RelievedRows>(work, std::move(saved), std::move(reliefs));
}

}  // namespace aapdlp::presolve::distributed
