#include "kernels/scatter.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/connectivity.h"
#include "kernels/transposition.h"
#include "parallel/all_to_all.h"
#include "parallel/narrowing.h"

namespace aapdlp {
namespace {

/// The columns, or the rows, once they have gone to their owners.
struct Arrived {
  SellOrder order;
  Permutation permutation;
  Split split;  ///< of the permuted indices
  Buffer<double> frozen_activity;
};

/// Also tells each of `owners` its permuted index.
Arrived send_items(const Comm& comm, const Extraction::Side& side, bool has_groups,
                   const std::vector<Connectivity>& neighbours,
                   const Buffer<double>* frozen_activity, std::vector<Owner>& owners) {
  std::vector<std::int64_t> counts(comm.size());
  for (const Owner& owner : owners) ++counts[owner.rank];
  std::vector<std::int64_t> next(comm.size());
  std::exclusive_scan(counts.begin(), counts.end(), next.begin(), std::int64_t{0});
  Buffer<Index> by_rank(owners.size());
  for (Index item = 0; item < std::ssize(owners); ++item) by_rank[next[owners[item].rank]++] = item;
  const auto in_that_order = [&](auto value_of) {
    Buffer<decltype(value_of(0))> values(by_rank.size());
    std::ranges::transform(by_rank, values.begin(), value_of);
    return values;
  };

  const Transfer moves(comm, std::move(counts));
  const Buffer<Index> lengths = moves.forward(in_that_order([&](Index item) -> Index {
    return owners[item].is_split ? neighbours[item].ranks : side.lengths[item];
  }));
  const auto traits = moves.forward(in_that_order([&](Index item) -> std::uint8_t {
    return side.traits[item] | (neighbours[item].crosses ? on_boundary : 0);
  }));
  Buffer<Index> groups;
  if (has_groups)
    groups = moves.forward(in_that_order([&](Index item) { return side.groups[item]; }));
  SellOrder order(lengths, traits, groups);
  const Buffer<Index> permuted = moves.backward(order.permuted_index);
  for (std::size_t at = 0; at < by_rank.size(); ++at) owners[by_rank[at]].permuted = permuted[at];

  Permutation permutation(comm, in_that_order([&](Index item) { return side.items[item]; }), moves,
                          order);
  Buffer<double> activity;
  if (frozen_activity != nullptr) {
    activity = order.permuted(
        moves.forward(in_that_order([&](Index item) { return (*frozen_activity)[item]; })));
  }
  Split split = padded_split(comm, order.padded_size());
  return {std::move(order), std::move(permutation), std::move(split), std::move(activity)};
}

/// One rank's parts of the split rows of one side.
struct PartialSums {
  SellDraft rows;
  std::vector<Index> of_row;  ///< the global permuted index of the row that each belongs to
  Buffer<Index> permuted;     ///< and its own place in `rows`
};

/// From entries whose rows are global, and whose columns are local.
PartialSums partial_sums_of(Buffer<SellEntry> entries) {
  std::vector<Index> of_row;
  for (const SellEntry& entry : entries) {
    if (of_row.empty() || of_row.back() != entry.row) of_row.push_back(entry.row);
  }
  std::ranges::sort(of_row);
  of_row.erase(std::unique(of_row.begin(), of_row.end()), of_row.end());
  of_row.shrink_to_fit();
  std::vector<Index> lengths(of_row.size());
  for (SellEntry& entry : entries) {
    entry.row = static_cast<Index>(std::ranges::lower_bound(of_row, entry.row) - of_row.begin());
    ++lengths[entry.row];
  }
  SellOrder order(lengths, std::vector<std::uint8_t>(lengths.size()));
  for (SellEntry& entry : entries) entry.row = order.permuted_index[entry.row];
  return {draft_of(order, entries), std::move(of_row), std::move(order.permuted_index)};
}

}  // namespace

// A partial sum is one more entry of the vector that it is computed from. A split row then has a
// coefficient of 1 on each of its partial sums, and the exchange brings them like any other entry.
void scatter(const Problem& problem, Extraction part, Assignment assignment, Submatrix& result) {
  const Comm& comm = problem.comm();
  std::vector<Arrived> arrived;
  {
    const auto neighbours = connectivity(problem, part, assignment);
    const bool shifts = comm.any(!part.frozen_activity.empty());
    for (const int side : {0, 1}) {
      arrived.push_back(send_items(comm, part.sides[side], part.has_groups, neighbours[side],
                                   side == 1 && shifts ? &part.frozen_activity : nullptr,
                                   assignment.owners[side]));
    }
  }
  result.coupled = arrived[1].order.coupled;
  result.grouped = std::move(arrived[0].order.grouped);
  result.frozen_activity = std::move(arrived[1].frozen_activity);
  const EntryOwners owners(problem, part, assignment);
  // As `visit(row, column, value)` for K, and the other way round for its transpose, side 0.
  const auto for_each_entry_of = [&](int side, auto visit) {
    for_each_entry(part, [&](Index row, Index local, double value) {
      const std::array<const Owner*, 2> ends{&owners.column(local), &owners.row(row)};
      visit(*ends[side], *ends[1 - side], value);
    });
  };

  std::vector<PartialSums> sums;  // by the side whose rows they belong to
  for (const int side : {0, 1}) {
    sums.push_back(partial_sums_of(all_to_all<SellEntry>(comm, [&](auto send) {
      for_each_entry_of(side, [&](const Owner& row, const Owner& column, double value) {
        if (!row.is_split) return;
        const auto global = static_cast<Index>(arrived[side].split.first(row.rank) + row.permuted);
        send(column.rank, SellEntry{global, column.permuted, value});
      });
    })));
  }
  const std::array published{
      padded_split(comm, arrived[0].order.padded_size() + sums[1].rows.padded_size()),
      padded_split(comm, arrived[1].order.padded_size() + sums[0].rows.padded_size())};

  for (const int side : {0, 1}) {
    const Split& rows = arrived[side].split;
    const Split& input = published[1 - side];
    const std::int64_t first_sum = input.first() + arrived[1 - side].split.count();
    const Buffer<SellEntry> entries = all_to_all<SellEntry>(comm, [&](auto send) {
      for_each_entry_of(side, [&](const Owner& row, const Owner& column, double value) {
        if (row.is_split) return;
        send(row.rank,
             SellEntry{row.permuted, static_cast<Index>(input.first(column.rank) + column.permuted),
                       value});
      });
      for (std::size_t k = 0; k < sums[side].of_row.size(); ++k) {
        const int rank = rows.owner(sums[side].of_row[k]);
        send(rank, SellEntry{static_cast<Index>(sums[side].of_row[k] - rows.first(rank)),
                             static_cast<Index>(first_sum + sums[side].permuted[k]), 1});
      }
    });
    result.sides.push_back({draft_of(arrived[side].order, entries),
                            std::move(arrived[side].permutation), published[side]});
  }
  for (const int side : {0, 1}) result.sides[side].partial_sums = std::move(sums[1 - side].rows);
}

}  // namespace aapdlp
