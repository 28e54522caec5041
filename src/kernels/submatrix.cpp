#include "kernels/submatrix.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "kernels/scatter.h"
#include "kernels/transposition.h"
#include "parallel/narrowing.h"

namespace aapdlp {
namespace {

constexpr int by_column = 0;
constexpr int by_row = 1;

/// Gives each rank consecutive columns, or rows, with equal work.
Transfer assign_in_order(const Comm& comm, int parts, const Extraction::Side& side) {
  const auto work_of_item = [&](std::size_t item) {
    return (side.lengths[item] + work_of_an_update) * work_factor(side.traits[item]);
  };
  return {comm, partition_by_work(comm, parts, side.items.size(), work_of_item)};
}

/// Calls `visit(item, rank)` for each item that `moves` sends.
template <class Visit>
void for_each_destination(const Transfer& moves, Visit visit) {
  Index item = 0;
  for (Index rank = 0; rank < std::ssize(moves.send_counts()); ++rank) {
    for (std::int64_t left = moves.send_counts()[rank]; left > 0; --left) visit(item++, rank);
  }
}

void mark_boundary(const Matrix& k, const std::array<Transfer, 2>& moves, Extraction& part) {
  const Buffer<Index>& columns = part.sides[by_column].items;
  std::vector<Index> owners(k.ghosted_size());
  for_each_destination(moves[by_column],
                       [&](Index item, Index rank) { owners[columns[item]] = rank; });
  k.fetch_ghosts(owners);
  std::vector<Index> crosses(k.ghosted_size());
  for_each_destination(moves[by_row], [&](Index item, Index rank) {
    Index any = 0;
    for (std::int64_t at = part.rows.start[item]; at < part.rows.start[item + 1]; ++at) {
      const Index local = part.rows.index[at];
      crosses[local] |= owners[local] ^ rank;
      any |= owners[local] ^ rank;
    }
    if (any != 0) part.sides[by_row].traits[item] |= on_boundary;
  });
  k.return_ghosts(crosses, std::bit_or<>());
  for (std::size_t item = 0; item < columns.size(); ++item) {
    if (crosses[columns[item]] != 0) part.sides[by_column].traits[item] |= on_boundary;
  }
}

/// Turns the rows' indices from the Problem's local ones into global permuted ones.
void relabel(const Matrix& k, const Transfer& moves, Buffer<Index> permuted, const Split& split,
             Extraction& part) {
  for (Index& index : permuted) index += static_cast<Index>(split.first());
  permuted = moves.backward(std::move(permuted));
  const Buffer<Index>& columns = part.sides[by_column].items;
  std::vector<Index> permuted_of_local(k.ghosted_size());
  for (std::size_t item = 0; item < permuted.size(); ++item) {
    permuted_of_local[columns[item]] = permuted[item];
  }
  k.fetch_ghosts(permuted_of_local);
  for (Index& index : part.rows.index) index = permuted_of_local[index];
}

/// `lengths` are those of the rows that arrive.
RowBuffers move_buffers(const Comm& comm, RowBuffers rows, const Transfer& moves,
                        std::span<const Index> lengths) {
  if (comm.size() == 1) return rows;
  const Transfer entries = moves.of_parts(rows.start);
  rows.index = entries.forward(std::move(rows.index));
  rows.value = entries.forward(std::move(rows.value));
  rows.start.assign(lengths.size() + 1, 0);
  std::inclusive_scan(lengths.begin(), lengths.end(), rows.start.begin() + 1, std::plus<>(),
                      std::int64_t{0});
  return rows;
}

}  // namespace

Submatrix repartition(const Problem& problem, Extraction part, const Partition& partition,
                      std::int64_t least_work) {
  const Comm& comm = problem.comm();
  const Matrix& k = problem.k();
  auto& [columns, rows] = part.sides;

  std::array<std::int64_t, 3> sizes{part.rows.start.back(),
                                    std::ssize(columns.items) + std::ssize(rows.items),
                                    std::ssize(part.frozen_activity)};
  comm.allreduce(sizes, Reduce::sum);
  Submatrix result;
  result.nonzeros = sizes[0];
  result.rows_and_columns = sizes[1];
  result.parts = parts_for(work_of(result.nonzeros, result.rows_and_columns), least_work, comm);
  result.frozen_cost = part.frozen_cost;
  if ((result.parts > 1 && !partition.is_plain()) || k.has_dense_rows()) {
    Assignment assignment = assign(problem, part, partition, result.parts);
    scatter(problem, std::move(part), std::move(assignment), result);
    return result;
  }

  // Consecutive rows move whole, and the transpose is made from them. That is quicker to build.
  const std::array moves{assign_in_order(comm, result.parts, columns),
                         assign_in_order(comm, result.parts, rows)};
  if (result.parts > 1) mark_boundary(k, moves, part);

  const auto order_of = [&](int side) {
    Buffer<Index>& lengths = part.sides[side].lengths;
    lengths = moves[side].forward(std::move(lengths));
    Buffer<Index> groups = std::move(part.sides[side].groups);
    if (part.has_groups) groups = moves[side].forward(std::move(groups));
    return SellOrder(lengths, moves[side].forward(std::move(part.sides[side].traits)), groups);
  };
  SellOrder column_order = order_of(by_column);
  SellOrder row_order = order_of(by_row);
  result.coupled = row_order.coupled;
  result.grouped = std::move(column_order.grouped);
  Permutation column_permutation(comm, columns.items, moves[by_column], column_order);
  Permutation row_permutation(comm, rows.items, moves[by_row], row_order);
  Split column_split = padded_split(comm, column_order.padded_size());
  Split row_split = padded_split(comm, row_order.padded_size());
  if (sizes[2] > 0) {
    result.frozen_activity =
        row_order.permuted(moves[by_row].forward(std::move(part.frozen_activity)));
  }

  relabel(k, moves[by_column], std::move(column_order.permuted_index), column_split, part);
  part.rows = move_buffers(comm, std::move(part.rows), moves[by_row], rows.lengths);
  SellDraft permuted_rows(std::move(row_order.permuted_length), row_order.interior_slices);
  permuted_rows.fill(part.rows, row_order.permuted_index);
  part = {};
  return_freed_memory(k.local_nonzeros());
  result.sides.push_back({transposed(comm, permuted_rows, row_split, column_order, column_split),
                          std::move(column_permutation), column_split});
  result.sides.push_back({std::move(permuted_rows), std::move(row_permutation), row_split});
  return result;
}

}  // namespace aapdlp
