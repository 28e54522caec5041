#include "kernels/extraction.h"

#include <algorithm>
#include <map>
#include <vector>

#include "parallel/vector_loops.h"

// Whether a row, a column or an entry is wanted is unpredictable. So the loops here write every one
// and count only the wanted, where a branch would mispredict.

namespace aapdlp {
namespace {

/// What becomes of a column's entries.
constexpr std::uint8_t kept = 1;
constexpr std::uint8_t moved_into_bounds = 2;

/// The numbers below `count` that are wanted.
template <class Wanted>
Buffer<Index> select(Index count, Wanted wanted) {
  Buffer<Index> chosen(count + 1);
  Index* next = chosen.data();
  for (Index i = 0; i < count; ++i) {
    *next = i;
    next += wanted(i);
  }
  chosen.resize(next - chosen.data());
  return chosen;
}

void set_traits(const WorkingSetStatus* status, Extraction::Side& side) {
  side.traits.resize(side.items.size());
  std::ranges::transform(side.items, side.traits.data(), [status](Index item) {
    return status != nullptr && status[item] == WorkingSetStatus::resting ? at_rest : 0;
  });
}

/// Ghosted.
std::vector<std::uint8_t> fates_of_columns(const Matrix& k, const Restriction* restriction) {
  std::vector<std::uint8_t> fates(k.ghosted_size(), kept);
  if (restriction == nullptr) return fates;
  for_each_index(0, k.local_columns(),
                 [fate = fates.data(), status = restriction->status.data(),
                  x = restriction->frozen.x().data()](std::size_t j) {
                   const std::uint8_t if_frozen = x[j] != 0 ? moved_into_bounds : 0;
                   fate[j] = status[j] != WorkingSetStatus::frozen ? kept : if_frozen;
                 });
  k.fetch_ghosts(fates);
  return fates;
}

/// Copies the entries of rows that are in the kept columns.
class RowCopier {
 public:
  struct Totals {
    Index length = 0;
    double frozen_activity = 0;
  };

  RowCopier(const Problem& problem, const Restriction* restriction, RowBuffers& rows)
      : k_(problem.k()),
        fates_(fates_of_columns(k_, restriction)),
        shifts_(problem.comm().any(std::ranges::count(fates_, moved_into_bounds) > 0)),
        x_(shifts_ ? k_.ghosted(restriction->frozen.x()) : std::vector<double>()),
        rows_(rows) {
    rows.index.resize(k_.local_nonzeros() + 1);  // pages that stay untouched cost nothing
    rows.value.resize(rows.index.size());
  }

  /// Whether a frozen column, on any rank, is not at zero.
  [[nodiscard]] bool shifts() const { return shifts_; }

  /// Writes the row's entries from `first` on.
  [[gnu::always_inline]] Totals copy(Index row, std::int64_t first) {
    const std::uint8_t* const fate = fates_.data();
    Index* const index = rows_.index.data() + first;
    double* const values = rows_.value.data() + first;
    Totals totals;
    unsigned met = 0;
    k_.for_each_entry(row, [&](Index local, double value) {
      const unsigned its_fate = fate[local];
      index[totals.length] = local;
      values[totals.length] = value;
      totals.length += static_cast<Index>(its_fate & kept);
      met |= its_fate;
    });
    if ((met & moved_into_bounds) == 0) return totals;
    k_.for_each_entry(row, [&](Index local, double value) {
      totals.frozen_activity += value * x_[local] * (fate[local] >> 1U);
    });
    return totals;
  }

 private:
  const Matrix& k_;
  std::vector<std::uint8_t> fates_;
  bool shifts_;
  std::vector<double> x_;
  RowBuffers& rows_;
};

/// Appends the parts of the dense rows that are among the items.
void extract_dense_parts(const Problem& problem, RowCopier& copier, Extraction& result) {
  constexpr Index left_out = -1;
  const Buffer<Index>& items = result.sides[1].items;
  const Split split(problem.comm(), items.size());
  std::vector<Index> item_of_row(problem.k().local_rows(), left_out);
  for (Index item = 0; item < std::ssize(items); ++item)
    item_of_row[items[item]] = static_cast<Index>(split.first() + item);
  std::vector<Index> wanted;
  Buffer<std::int64_t>& start = result.rows.start;
  problem.k().for_each_dense_part(item_of_row.data(), [&](Index part, Index item) {
    if (item == left_out) return;
    wanted.push_back(item);
    start.push_back(start.back() + copier.copy(part, start.back()).length);
  });
  result.dense_rows.emplace(problem.comm(), split, wanted);
}

void extract_rows(const Problem& problem, const Restriction* restriction,
                  const VariableBounds* bounds, Extraction& result) {
  const Matrix& k = problem.k();
  RowBuffers& rows = result.rows;
  RowCopier copier(problem, restriction, rows);
  std::map<Index, RowCopier::Totals> of_dense;
  k.collect_dense_parts([&](Index part) { return copier.copy(part, 0); },
                        [&](Index row, const RowCopier::Totals& of_part) {
                          of_dense[row].length += of_part.length;
                          of_dense[row].frozen_activity += of_part.frozen_activity;
                        });

  const WorkingSetStatus* const status =
      restriction != nullptr ? restriction->status.data() + k.local_columns() : nullptr;
  auto& [items, lengths, traits, groups] = result.sides[1];
  items = select(k.local_rows(), [&](Index row) {
    return (status == nullptr || status[row] != WorkingSetStatus::frozen) &&
           (bounds == nullptr || !bounds->takes(row));
  });
  rows.start.resize(items.size() + 1);
  lengths.resize(items.size());
  const bool shifts = copier.shifts();
  if (shifts) result.frozen_activity.resize(items.size());
  std::int64_t entries = rows.start[0] = 0;
  std::size_t kept_rows = 0;
  for (const Index row : items) {
    RowCopier::Totals totals = copier.copy(row, entries);
    entries += totals.length;
    if (!of_dense.empty() && of_dense.contains(row)) totals = of_dense[row];
    if (shifts) result.frozen_activity[kept_rows] = totals.frozen_activity;
    items[kept_rows] = row;
    lengths[kept_rows] = totals.length;
    rows.start[kept_rows + 1] = entries;
    kept_rows +=
        status == nullptr || (totals.length > 0) | (status[row] == WorkingSetStatus::active);
  }
  items.resize(kept_rows);
  lengths.resize(kept_rows);
  rows.start.resize(kept_rows + 1);
  if (shifts) result.frozen_activity.resize(kept_rows);
  set_traits(status, result.sides[1]);
  if (k.has_dense_rows()) extract_dense_parts(problem, copier, result);
  rows.index.resize(rows.start.back());
  rows.value.resize(rows.start.back());
}

void find_columns(const Problem& problem, const Restriction* restriction, Extraction& result) {
  const Matrix& k = problem.k();
  std::vector<Index> lengths(k.ghosted_size());
  for (const Index local : result.rows.index) ++lengths[local];
  k.return_ghosts(lengths);

  const WorkingSetStatus* const status =
      restriction != nullptr ? restriction->status.data() : nullptr;
  const auto takes_part = [status, length = lengths.data()](std::size_t j) {
    return (length[j] > 0) | (status[j] == WorkingSetStatus::active);
  };
  Extraction::Side& side = result.sides[0];
  side.items =
      select(k.local_columns(), [&](Index j) { return status == nullptr || takes_part(j); });
  side.lengths.resize(side.items.size());
  std::ranges::transform(side.items, side.lengths.data(), [&](Index j) { return lengths[j]; });
  set_traits(status, side);
  if (restriction == nullptr) return;
  const auto [cost] = sums_over(0, k.local_columns(),
                                [takes_part, costs = problem.vectors().cost.data(),
                                 x = restriction->frozen.x().data()](std::size_t j) {
                                  const double term = costs[j] * x[j];
                                  return std::array{takes_part(j) ? 0 : term};
                                });
  result.frozen_cost = problem.comm().reduced(cost, Reduce::sum);
}

void mark_coupled(const LpVectors& vectors, Extraction::Side& rows) {
  for (std::size_t item = 0; item < rows.items.size(); ++item) {
    const std::size_t i = vectors.layout.columns + rows.items[item];
    const bool is_free = vectors.lower[i] == -infinity && vectors.upper[i] == infinity;
    if (rows.lengths[item] == 0 || is_free) continue;
    rows.traits[item] =
        vectors.lower[i] == vectors.upper[i] ? coupled_equality : coupled_inequality;
  }
}

/// A row goes with the largest group among its columns, and a column that is in no group with the
/// largest among its rows.
void mark_groups(const Matrix& k, const VariableBounds& bounds, Extraction& result) {
  constexpr Index none = VariableBounds::no_group;
  const auto larger = [sizes = bounds.rows_of_groups()](Index a, Index b) {
    if (a == none || b == none) return std::max(a, b);
    return std::pair(sizes[a], b) < std::pair(sizes[b], a) ? b : a;
  };
  result.has_groups = true;
  auto& [columns, rows] = result.sides;
  const std::vector<Index> own = k.ghosted(bounds.groups());
  std::vector<Index> nearest(k.ghosted_size(), none);
  rows.groups.resize(rows.items.size());
  for (std::size_t item = 0; item < rows.items.size(); ++item) {
    const std::span locals(result.rows.index.data() + result.rows.start[item],
                           result.rows.index.data() + result.rows.start[item + 1]);
    Index group = none;
    for (const Index local : locals) group = larger(group, own[local]);
    for (const Index local : locals) nearest[local] = larger(nearest[local], group);
    rows.groups[item] = group;
  }
  k.return_ghosts(nearest, larger);
  columns.groups.resize(columns.items.size());
  for (std::size_t item = 0; item < columns.items.size(); ++item) {
    const Index j = columns.items[item];
    columns.groups[item] = own[j] != none ? own[j] : nearest[j];
    if (own[j] != none)
      columns.traits[item] = bounds.is_bounded(j) ? bounded_column : capacity_column;
  }
}

}  // namespace

Extraction extract(const Problem& problem, const Restriction* restriction, bool with_blocks,
                   const VariableBounds* bounds) {
  if (bounds != nullptr && bounds->empty()) bounds = nullptr;
  Extraction result;
  extract_rows(problem, restriction, bounds, result);
  find_columns(problem, restriction, result);
  if (with_blocks) mark_coupled(problem.vectors(), result.sides[1]);
  if (bounds != nullptr) mark_groups(problem.k(), *bounds, result);
  return result;
}

}  // namespace aapdlp
