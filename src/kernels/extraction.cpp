#include "kernels/extraction.h"

#include <algorithm>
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

void extract_rows(const Problem& problem, const Restriction* restriction, Extraction& result) {
  const Matrix& k = problem.k();
  const std::vector<std::uint8_t> fates = fates_of_columns(k, restriction);
  const std::uint8_t* const fate = fates.data();
  const bool shifts = problem.comm().any(std::ranges::count(fates, moved_into_bounds) > 0);
  const std::vector<double> x = shifts ? k.ghosted(restriction->frozen.x()) : std::vector<double>();
  const WorkingSetStatus* const status =
      restriction != nullptr ? restriction->status.data() + k.local_columns() : nullptr;

  auto& [items, lengths, traits] = result.sides[1];
  items = select(k.local_rows(), [&](Index row) {
    return status == nullptr || status[row] != WorkingSetStatus::frozen;
  });
  RowBuffers& rows = result.rows;
  rows.index.resize(k.local_nonzeros() + 1);  // pages that stay untouched cost nothing
  rows.value.resize(rows.index.size());
  rows.start.resize(items.size() + 1);
  lengths.resize(items.size());
  if (shifts) result.frozen_activity.resize(items.size());

  Index* const index = rows.index.data();
  double* const values = rows.value.data();
  std::size_t entries = rows.start[0] = 0;
  std::size_t kept_rows = 0;
  for (const Index row : items) {
    const std::size_t first = entries;
    unsigned met = 0;
    k.for_each_entry(row, [&](Index local, double value) {
      const unsigned its_fate = fate[local];
      index[entries] = local;
      values[entries] = value;
      entries += its_fate & kept;
      met |= its_fate;
    });
    if (shifts) {
      double sum = 0;
      if ((met & moved_into_bounds) != 0) {
        k.for_each_entry(
            row, [&](Index local, double value) { sum += value * x[local] * (fate[local] >> 1U); });
      }
      result.frozen_activity[kept_rows] = sum;
    }
    items[kept_rows] = row;
    lengths[kept_rows] = static_cast<Index>(entries - first);
    rows.start[kept_rows + 1] = static_cast<std::int64_t>(entries);
    kept_rows += status == nullptr || (entries > first) | (status[row] == WorkingSetStatus::active);
  }
  items.resize(kept_rows);
  lengths.resize(kept_rows);
  rows.start.resize(kept_rows + 1);
  rows.index.resize(entries);
  rows.value.resize(entries);
  if (shifts) result.frozen_activity.resize(kept_rows);
  set_traits(status, result.sides[1]);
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

}  // namespace

Extraction extract(const Problem& problem, const Restriction* restriction, bool coupled) {
  Extraction result;
  extract_rows(problem, restriction, result);
  find_columns(problem, restriction, result);
  if (coupled) mark_coupled(problem.vectors(), result.sides[1]);
  return result;
}

}  // namespace aapdlp
