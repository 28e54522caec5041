#include "presolve/distributed/workspace.h"

#include <algorithm>
#include <numeric>

#include "model/dense_rows.h"

namespace aapdlp::presolve::distributed {

Workspace::Workspace(const Problem& problem, Trail& result)
    : original(problem),
      trail(result),
      columns(problem.k().ghosted_size()),
      data(columns.size()),
      rows(problem.k().local_rows()),
      own_columns_(problem.k().local_columns()) {
  const LpVectors& vectors = original.vectors();
  for (Index j = 0; j < own_columns_; ++j) {
    columns[j].bounds = {vectors.lower[j], vectors.upper[j]};
    data[j].cost = vectors.cost[j];
  }
  for (Index i = 0; i < std::ssize(rows); ++i)
    rows[i].sides = {vectors.lower[own_columns_ + i], vectors.upper[own_columns_ + i]};
  if (k().has_dense_rows()) {
    std::vector<Index> numbers(rows.size());
    std::iota(numbers.begin(), numbers.end(), global_row(0));
    k().for_each_dense_part(numbers.data(), [&](Index, Index row) { dense_rows_.push_back(row); });
  }
  trail.fixed_values.assign(own_columns_, 0);
  trail.rows_and_parts = static_cast<Index>(rows.size() + dense_rows_.size());
  adopt_ghosts();
}

bool Workspace::is_long(Index i) const {
  return i >= std::ssize(rows) || original.lengths()[own_columns_ + i] > longest_never_dense;
}

void Workspace::fix(Index j, double value) {
  columns[j].bounds = {value, value};
  columns[j].status = ColumnStatus::just_fixed;
  trail.fixed_values[j] = value;
  fixed_cost += data[j].cost * value;
}

Index Workspace::save_row(Index i, SavedRows& saved) const {
  k().for_each_entry_in_order(i, [&](Index local, double entry) {
    if (columns[local].status != ColumnStatus::gone)
      saved.entries.push_back({saved.count, local, entry});
  });
  return saved.count++;
}

void Workspace::answer(std::vector<Offer>& offers) {
  k().return_ghosts(offers);
  for (Index j = 0; j < own_columns_; ++j) {
    if (offers[j].bounds.is_free()) continue;
    const auto both = intersect(columns[j].bounds, offers[j].bounds);
    offers[j].refused = !both;
    if (!both) continue;
    columns[j].bounds = both->bounds;
    columns[j].dual_gain = std::max(columns[j].dual_gain, offers[j].dual_gain);
  }
  k().fetch_ghosts(offers);
}

void Workspace::replace_matrix(SparseRows matrix, const DenseRows& dense) {
  merged_.emplace(comm(), std::move(matrix), dense, original.columns(), ModelUse::judging);
  adopt_ghosts();
}

void Workspace::adopt_ghosts() {
  std::vector<Index> numbers(k().ghosted_size());
  std::iota(numbers.begin(), numbers.begin() + own_columns_,
            static_cast<Index>(original.columns().first()));
  k().fetch_ghosts(numbers);
  ghost_columns_.assign(numbers.begin() + own_columns_, numbers.end());
  columns.resize(numbers.size());
  data.resize(numbers.size());
  k().fetch_ghosts(columns);
}

/// In the order of the global columns: the ghosts of lower ranks, one's own, the other ghosts.
Links Workspace::number_slots(std::vector<Index>& slots) const {
  std::vector<Index> linked;
  const auto number = [&](std::int64_t first, std::int64_t end) {
    for (auto local = static_cast<Index>(first); local < end; ++local) {
      if (slots[local] == unlinked) continue;
      slots[local] = static_cast<Index>(linked.size());
      linked.push_back(global_column(local));
    }
  };
  const auto after = std::ranges::lower_bound(ghost_columns_, original.columns().first());
  const std::int64_t first_after = own_columns_ + (after - ghost_columns_.begin());
  number(own_columns_, first_after);
  number(0, own_columns_);
  number(first_after, std::ssize(slots));
  return {comm(), original.columns(), linked};
}

}  // namespace aapdlp::presolve::distributed
