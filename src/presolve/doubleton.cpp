// A tight row with two entries gives one column in terms of the other, which inherits its entries,
// cost and bounds. The reduced cost goes back, whole, to the column whose bound its sign points at,
// and the row's multiplier makes the other's zero.

#include <utility>

#include "presolve/reductions.h"

namespace aapdlp::presolve {
namespace {

/// How to find the entries of column `kept` in the rows of column `j`: a dense row makes one way
/// slow, and a dense column the other.
enum class Search : std::uint8_t { refused, by_column, by_rows };

Search choose_search(Workspace& work, Index j, Index kept) {
  if (!work.afford(work.column(j).size)) return Search::refused;
  std::int64_t by_rows = 0;
  work.for_column(j, [&](const Entry& entry) { by_rows += work.extent(entry.row); });
  const std::int64_t by_column = work.column(kept).size;
  if (!work.afford(std::min(by_rows, by_column))) return Search::refused;
  return by_column < by_rows ? Search::by_column : Search::by_rows;
}

/// Adds `slope` times column `j` to column `kept`.
void add_column(Workspace& work, Index j, Index kept, double slope, Search search) {
  std::vector<Entry*>& in_kept = work.entry_in_row;
  in_kept.resize(work.rows());
  // Marks that an earlier substitution left behind are told apart by the column they are in.
  const auto mark = [&](Entry& entry) {
    if (entry.column == kept) in_kept[entry.row] = &entry;
  };
  if (search == Search::by_column) work.for_column(kept, mark);
  work.for_column(j, [&](Entry& entry) {
    if (search == Search::by_rows) work.for_row(entry.row, mark);
    Entry* const other = in_kept[entry.row];
    if (other != nullptr && other->column == kept && other->value != 0) {
      work.set_entry(*other, cancelling_sum(other->value, slope * entry.value));
    } else {
      work.move_entry(entry, kept, slope * entry.value);
    }
  });
}

/// Removes the column of `pivot` by pivot * x + other * x' = side.
bool substitute(Workspace& work, const Entry& pivot, const Entry& other, double side,
                Interval usable_bounds, Reduction kind) {
  const Column& column = work.column(pivot.column);
  Column& kept = work.column(other.column);
  const bool alone = column.size == 1;
  const auto replacement = replacement_of(pivot.value, other.value, side, column.growth, alone);
  if (!replacement) return false;
  const auto [slope, offset, growth] = *replacement;
  const auto both = intersect(kept.bounds, (usable_bounds - offset) / slope);
  if (!both || !can_shift(work, pivot.column, offset)) return false;
  const Search search = choose_search(work, pivot.column, other.column);
  if (search == Search::refused) return false;

  work.remove_row(pivot.row);
  const Saved entries = work.save_column(pivot.column);
  work.trail.steps.push_back(Substitution{pivot.row, pivot.column, other.column, both->inherited,
                                          pivot.value, slope, offset, column.cost, column.bounds,
                                          entries});
  for (const Term& term : work.trail.terms[entries]) {
    work.shift_sides(term.index, term.value * offset);
  }
  work.constant += column.cost * offset;
  work.add_cost(other.column, slope * column.cost);
  work.set_bounds(other.column, both->bounds);
  kept.dual_gain = std::max(kept.dual_gain, static_cast<float>(column.dual_gain / std::abs(slope)));
  if (!alone) {
    kept.growth = std::max(kept.growth, static_cast<float>(growth));
    add_column(work, pivot.column, other.column, slope, search);
  }
  work.remove_column(pivot.column);
  work.count(kind);
  return true;
}

/// An inequality may be taken as tight if nothing else holds a column back in some direction: not
/// its cost, not another row and not its bound.
bool substitute_if_tight(Workspace& work, const Entry& pivot, const Entry& other) {
  const Column& column = work.column(pivot.column);
  for (const double direction : {-1.0, 1.0}) {
    const double side = work.row(pivot.row).sides.end(direction * pivot.value);
    if (!std::isfinite(side) || column.locks(direction) != 1 || column.cost * direction > 0) {
      continue;
    }
    Activity others;
    others.add(other.value, work.column(other.column).bounds);
    if (implies_bound(work, pivot, direction, side, others)) {
      return substitute(work, pivot, other, side, column.bounds.without_end(direction),
                        Reduction::doubleton_inequality);
    }
  }
  return false;
}

}  // namespace

bool try_doubleton_row(Workspace& work, Index i) {
  const Interval sides = work.row(i).sides;
  const Reduction kind =
      sides.is_point() ? Reduction::doubleton_equality : Reduction::doubleton_inequality;
  if (!work.enabled(kind)) return false;
  Entry first{};
  Entry second{};
  work.for_row(i, [&](const Entry& entry) { first = std::exchange(second, entry); });
  // The shorter column is the cheaper to remove.
  if (work.column(second.column).size < work.column(first.column).size) std::swap(first, second);
  const auto remove = [&](const Entry& pivot, const Entry& other) {
    return sides.is_point()
               ? substitute(work, pivot, other, sides.lower, work.column(pivot.column).bounds, kind)
               : substitute_if_tight(work, pivot, other);
  };
  return remove(first, second) || remove(second, first);
}

void Substitution::undo(Point& point, const Terms& terms) const {
  const double shift = point.datum(offset);
  point.x[column] = point.datum(bounds).nearest(slope * point.x[kept] + shift);
  point.activity[row] = pivot * shift;
  terms.add_to(point.activity, shift, entries);

  const double claimed = inherited.share_of(point.z[kept]);
  point.z[kept] -= claimed;
  point.z[column] = claimed / slope;
  point.y[row] = (point.datum(cost) - terms.dot(entries, point.y) - point.z[column]) / pivot;
}

}  // namespace aapdlp::presolve
