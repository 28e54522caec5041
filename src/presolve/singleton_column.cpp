// A column with one entry and no cost is a slack: its range widens its row's sides. One with a cost
// c becomes such a slack by taking c / a times the row from the objective, which shifts the row's
// multiplier by c / a. A free singleton leaves a row with no sides, which is then dropped.
//
// That is done only if the row, and not the column's own bound, stops the column on its way
// downhill. The row is then tight, and its multiplier is at least c / a in size, so the shift makes
// it smaller. A penalty on a shortfall fails this test: the shift would give an ordinary row a
// multiplier of the penalty's size, of which the solver would need every digit.

#include "presolve/reductions.h"

namespace aapdlp::presolve {
namespace {

/// A long row is read for only so many of its singletons, since it may hold thousands.
constexpr std::int64_t short_row = 16;
constexpr int scans_of_long_row = 8;

bool make_slack(Workspace& work, const Entry& pivot, Interval sides, Interval usable_bounds) {
  const Column& column = work.column(pivot.column);
  const auto widened = sides_without_slack(sides, pivot.value, usable_bounds);
  const double price = column.cost / pivot.value;
  if (!widened || (price != 0 && sides.has_huge_end())) return false;

  const Interval new_sides = *widened;
  work.trail.steps.push_back(
      SlackColumn{pivot.row, pivot.column, pivot.value, price, column.bounds, sides, new_sides});
  work.remove_column(pivot.column);
  if (price != 0) {
    work.constant += price * sides.lower;
    work.for_row(pivot.row,
                 [&](const Entry& entry) { work.add_cost(entry.column, -price * entry.value); });
  }
  work.set_sides(pivot.row, new_sides);
  work.count(Reduction::singleton_column);
  return true;
}

}  // namespace

bool implies_bound(Workspace& work, const Entry& entry, double direction, double side,
                   const Activity& others) {
  const double bound = work.column(entry.column).bounds.end(direction);
  if (!std::isfinite(bound)) return true;
  const double push = entry.value > 0 ? direction : -direction;
  const double excess = push * (side - others.extreme(-push) - entry.value * bound);
  return excess <= rounding(others.magnitude(-push) + std::abs(side));
}

bool try_singleton_column(Workspace& work, Index j) {
  if (!work.enabled(Reduction::singleton_column)) return false;
  const Column& column = work.column(j);
  Entry pivot{};
  work.for_column(j, [&](const Entry& entry) { pivot = entry; });
  Row& row = work.row(pivot.row);
  if (column.cost == 0) return make_slack(work, pivot, row.sides, column.bounds);

  const double downhill = column.cost > 0 ? -1 : 1;
  const double side = row.sides.end(downhill * pivot.value);
  if (!std::isfinite(side)) return false;
  if (work.extent(pivot.row) > short_row) {
    if (row.singleton_scans == scans_of_long_row) return false;
    ++row.singleton_scans;
  }
  Activity others;
  double largest = 0;
  work.for_row(pivot.row, [&](const Entry& entry) {
    if (entry.column != j) others.add(entry.value, work.column(entry.column).bounds);
    largest = std::max(largest, std::abs(entry.value));
  });
  if (largest > largest_growth * std::abs(pivot.value)) return false;
  return implies_bound(work, pivot, downhill, side, others) &&
         make_slack(work, pivot, {side, side}, column.bounds.without_end(downhill));
}

void SlackColumn::undo(Point& point, const Terms& /*terms*/) const {
  point.x[column] =
      least_to_reach(point.datum(sides), point.activity[row], entry, point.datum(bounds));
  point.activity[row] += entry * point.x[column];
  point.z[column] = -entry * point.y[row];
  point.y[row] += point.datum(price);
}

void SlackColumn::redo(PrimalDual& point) const {
  point.y[row] = new_sides.allowed(point.y[row] - price);
}

}  // namespace aapdlp::presolve
