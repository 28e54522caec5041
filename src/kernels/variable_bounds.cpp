#include "kernels/variable_bounds.h"

#include <algorithm>
#include <numeric>

#include "kernels/assignment.h"
#include "kernels/variable_bound_search.h"

namespace aapdlp {

VariableBounds::VariableBounds(const Problem& problem, const VariableBoundTuning& tuning)
    : problem_(&problem) {
  const Comm& comm = problem.comm();
  const std::size_t columns = problem.layout().columns;
  const auto pays = [&](std::int64_t rows) {
    const std::int64_t whole = work_of(nonzeros(), rows_and_columns());
    return rows > 0 && static_cast<double>(work_of(2 * rows, rows)) >=
                           tuning.least_share * static_cast<double>(whole);
  };
  if (!pays(comm.reduced(std::ranges::count(problem.lengths().subspan(columns), 2), Reduce::sum)))
    return;
  FoundBounds found = find_variable_bounds(problem, tuning);
  const std::int64_t rows = comm.reduced(std::ssize(found.rows), Reduce::sum);
  if (!pays(rows)) return;

  rows_ = rows;
  rows_of_groups_ = std::move(found.rows_of_groups);
  groups_ = std::move(found.groups);
  slopes_ = std::move(found.slopes);
  for (const Side side : {lower, upper}) {
    if (std::ranges::any_of(found.offsets[side], [](double offset) { return offset != 0; }))
      offsets_[side] = std::move(found.offsets[side]);
  }
  const Matrix& k = problem.k();
  lengths_.assign(problem.lengths().begin(), problem.lengths().end());
  std::vector<Index> taken(k.ghosted_size());
  for (const Index row : found.rows) {
    lengths_[columns + row] = 0;
    k.for_each_entry(row, [&](Index local, double) { ++taken[local]; });
  }
  k.return_ghosts(taken);
  for (std::size_t j = 0; j < columns; ++j) lengths_[j] -= taken[j];
}

double VariableBounds::offset(Side side, std::size_t column) const {
  const LpVectors& vectors = problem_->vectors();
  if (slopes_[side][column] == 0) return (side == lower ? vectors.lower : vectors.upper)[column];
  return offsets_[side].empty() ? 0 : offsets_[side][column];
}

std::vector<double> VariableBounds::offsets(Side side) const {
  std::vector<double> values(groups_.size());
  for (std::size_t j = 0; j < values.size(); ++j) values[j] = offset(side, j);
  return values;
}

/// `is_active(column, side)` says whether that variable bound takes the column's reduced cost.
template <class IsActive>
void VariableBounds::set_duals(Point& point, IsActive is_active) const {
  const Matrix& k = problem_->k();
  const LpVectors& vectors = problem_->vectors();
  const std::size_t columns = groups_.size();
  for_each_index(columns, point.size(),
                 [y = point.data(), left = lengths_.data(), all = problem_->lengths().data()](
                     std::size_t i) { y[i] = left[i] == all[i] ? y[i] : 0; });
  std::vector<double> absorbed(k.ghosted_size());
  k.multiply_transposed(point.y(), std::span(absorbed).first(columns));
  for (std::size_t j = 0; j < columns; ++j) {
    const double gradient = vectors.cost[j] - absorbed[j];
    const Side side = gradient > 0 ? lower : upper;
    absorbed[j] = slopes_[side][j] != 0 && is_active(j, side) ? gradient : 0;
  }
  k.fetch_ghosts(absorbed);
  for (Index row = 0; row < k.local_rows(); ++row) {
    if (!takes(row)) continue;
    double y = 0;
    k.for_each_entry(row, [&](Index local, double value) {
      if (absorbed[local] != 0) y = absorbed[local] / value;
    });
    point.y()[row] = allowed(y, vectors.lower[columns + row], vectors.upper[columns + row]);
  }
}

void VariableBounds::complete_duals(std::span<const WorkingSetStatus> status, Point& point) const {
  if (empty()) return;
  std::vector<double> capacities(rows_of_groups_.size());
  for (std::size_t j = 0; j < groups_.size(); ++j) {
    if (groups_[j] != no_group && !is_bounded(j)) capacities[groups_[j]] = point[j];
  }
  problem_->comm().allreduce(capacities, Reduce::sum);
  set_duals(point, [&](std::size_t j, Side side) {
    return point[j] == slopes_[side][j] * capacities[groups_[j]] + offset(side, j) &&
           (status.empty() || status[j] != WorkingSetStatus::frozen);
  });
}

void VariableBounds::absorb_reduced_costs(Point& point) const {
  if (!empty()) set_duals(point, [](std::size_t, Side) { return true; });
}

std::vector<std::uint8_t> VariableBounds::columns_never_frozen(const Point& point) const {
  const Matrix& k = problem_->k();
  std::vector<std::uint8_t> never_frozen(k.ghosted_size());
  for (Index row = 0; row < k.local_rows(); ++row) {
    if (point.y()[row] != 0 && takes(row))
      k.for_each_entry(row, [&](Index local, double) { never_frozen[local] = 1; });
  }
  k.return_ghosts(never_frozen, std::bit_or<>());
  never_frozen.resize(groups_.size());
  for (std::size_t j = 0; j < groups_.size(); ++j)
    never_frozen[j] |= groups_[j] != no_group && !is_bounded(j);
  return never_frozen;
}

}  // namespace aapdlp
