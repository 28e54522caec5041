// A column with one entry and no cost is a slack: its range widens its row's sides. The rank of the
// row decides alone, as no other row has the column.

#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

struct Slack {
  Index row, saved_row, column;
  double entry;
  Interval bounds;
  Interval sides;  ///< with this column still in the row
};

class SlackColumns final : public Step {
 public:
  SlackColumns(const Workspace& work, SavedRows rows, std::vector<Slack> slacks)
      : rows_(std::move(rows)),
        slacks_(std::move(slacks)),
        others_(work.link(rows_.entries)),
        removed_(work.link(slacks_)) {}

  void undo(Undoing& point) const override {
    std::vector<double> activities = rows_.activities(others_.fetch(point.x));
    std::vector<double> x(removed_.size());
    std::vector<double> z(removed_.size());
    for (std::size_t at = slacks_.size(); at-- > 0;) {
      const Slack& slack = slacks_[at];
      double& activity = activities[slack.saved_row];
      x[slack.column] = least_to_reach(point.datum(slack.sides), activity, slack.entry,
                                       point.datum(slack.bounds));
      activity += slack.entry * x[slack.column];
      z[slack.column] = -slack.entry * point.y[slack.row];
    }
    removed_.assign_to(point.x, x);
    removed_.assign_to(point.z, z);
  }

 private:
  SavedRows rows_;  // without the slacks
  std::vector<Slack> slacks_;
  Links others_, removed_;
};

}  // namespace

void remove_slack_columns(Workspace& work) {
  const auto is_slack = [](const ColumnState& column) {
    return column.status == ColumnStatus::alive && column.role == ColumnRole::slack;
  };
  if (!work.comm().any(std::ranges::any_of(work.columns, is_slack))) return;
  SavedRows saved;
  std::vector<Slack> slacks;
  for (Index i = 0; i < std::ssize(work.rows); ++i) {
    RowState& row = work.rows[i];
    if (!row.alive) continue;
    const std::size_t before = slacks.size();
    work.k().for_each_entry_in_order(i, [&](Index local, double entry) {
      ColumnState& column = work.columns[local];
      if (!is_slack(column)) return;
      const auto widened = sides_without_slack(row.sides, entry, column.bounds);
      if (!widened) return;
      slacks.push_back({i, saved.count, local, entry, column.bounds, row.sides});
      row.sides = *widened;
      column.status = ColumnStatus::gone;
      work.count(Reduction::singleton_column);
    });
    if (slacks.size() > before) work.save_row(i, saved);
  }
  if (!work.comm().any(!slacks.empty())) return;
  work.k().return_ghosts(work.columns, [](ColumnState own, const ColumnState& ghost) {
    if (ghost.status == ColumnStatus::gone) own.status = ColumnStatus::gone;
    return own;
  });
  work.add_step<SlackColumns>(work, std::move(saved), std::move(slacks));
}

}  // namespace aapdlp::presolve::distributed
