#include "kernels/submatrix.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "kernels/extraction.h"
#include "kernels/transposition.h"

namespace aapdlp {
namespace {

constexpr int by_column = 0;
constexpr int by_row = 1;

/// Gives consecutive lines to each rank.
Transfer assign(const Comm& comm, int parts, const Extraction::Side& side) {
  // Most iterations pass over a line at rest.
  const auto work_of = [&](std::size_t line) {
    return (side.lengths[line] + work_of_an_update) * ((side.traits[line] & at_rest) != 0 ? 1 : 2);
  };
  return {comm, deal_by_work(comm, parts, side.items.size(), work_of)};
}

/// Calls `visit(line, rank)` for each line that `moves` sends.
template <class Visit>
void for_each_destination(const Transfer& moves, Visit visit) {
  Index line = 0;
  for (Index rank = 0; rank < std::ssize(moves.send_counts()); ++rank) {
    for (std::int64_t left = moves.send_counts()[rank]; left > 0; --left) visit(line++, rank);
  }
}

void mark_boundary(const Matrix& k, const std::array<Transfer, 2>& moves, Extraction& part) {
  const Buffer<Index>& columns = part.sides[by_column].items;
  std::vector<Index> owners(k.places());
  for_each_destination(moves[by_column],
                       [&](Index line, Index rank) { owners[columns[line]] = rank; });
  k.fetch_ghosts(owners);
  std::vector<Index> crosses(k.places());
  for_each_destination(moves[by_row], [&](Index line, Index rank) {
    Index any = 0;
    for (std::int64_t at = part.rows.start[line]; at < part.rows.start[line + 1]; ++at) {
      const Index place = part.rows.index[at];
      crosses[place] |= owners[place] ^ rank;
      any |= owners[place] ^ rank;
    }
    if (any != 0) part.sides[by_row].traits[line] |= on_boundary;
  });
  k.return_ghosts(crosses, std::bit_or<>());
  for (std::size_t line = 0; line < columns.size(); ++line) {
    if (crosses[columns[line]] != 0) part.sides[by_column].traits[line] |= on_boundary;
  }
}

/// Turns the rows' indices from places in the Problem into the columns' global slots.
void relabel(const Matrix& k, const Transfer& moves, Buffer<Index> slots, const Split& split,
             Extraction& part) {
  for (Index& slot : slots) slot += static_cast<Index>(split.first());
  slots = moves.backward(std::move(slots));
  const Buffer<Index>& columns = part.sides[by_column].items;
  std::vector<Index> slot_of_place(k.places());
  for (std::size_t line = 0; line < slots.size(); ++line) {
    slot_of_place[columns[line]] = slots[line];
  }
  k.fetch_ghosts(slot_of_place);
  for (Index& index : part.rows.index) index = slot_of_place[index];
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

Buffer<double> by_slot(const Buffer<double>& by_line, const SlotOrder& order) {
  Buffer<double> values(order.slots());
  for (std::size_t line = 0; line < by_line.size(); ++line) {
    values[order.slot_of_row[line]] = by_line[line];
  }
  for (const Index slot : order.padding) values[slot] = 0;
  return values;
}

}  // namespace

Submatrix deal_out(const Problem& problem, const Restriction* restriction,
                   std::int64_t least_work) {
  const Comm& comm = problem.comm();
  const Matrix& k = problem.k();
  Extraction part = extract(problem, restriction);
  auto& [columns, rows] = part.sides;

  std::array<std::int64_t, 3> sizes{part.rows.start.back(),
                                    std::ssize(columns.items) + std::ssize(rows.items),
                                    std::ssize(part.frozen_activity)};
  comm.allreduce(sizes, Reduce::sum);
  Submatrix result;
  result.nonzeros = sizes[0];
  result.lines = sizes[1];
  const std::int64_t work = 2 * result.nonzeros + work_of_an_update * result.lines;
  result.parts = static_cast<int>(std::clamp<std::int64_t>(work / least_work, 1, comm.size()));
  const std::array moves{assign(comm, result.parts, columns), assign(comm, result.parts, rows)};
  if (result.parts > 1) mark_boundary(k, moves, part);

  const auto order_of = [&](int side) {
    Buffer<Index>& lengths = part.sides[side].lengths;
    lengths = moves[side].forward(std::move(lengths));
    return SlotOrder(lengths, moves[side].forward(std::move(part.sides[side].traits)));
  };
  SlotOrder column_order = order_of(by_column);
  SlotOrder row_order = order_of(by_row);
  Placement column_placement(comm, columns.items, moves[by_column], column_order);
  Placement row_placement(comm, rows.items, moves[by_row], row_order);
  Split column_slots(comm, column_order.slots());
  Split row_slots(comm, row_order.slots());
  result.frozen_cost = part.frozen_cost;
  if (sizes[2] > 0) {
    result.frozen_activity =
        by_slot(moves[by_row].forward(std::move(part.frozen_activity)), row_order);
  }

  relabel(k, moves[by_column], std::move(column_order.slot_of_row), column_slots, part);
  part.rows = move_buffers(comm, std::move(part.rows), moves[by_row], rows.lengths);
  SliceDraft row_lines(std::move(row_order.length_in_slot), row_order.interior_slices);
  row_lines.fill(part.rows, row_order.slot_of_row);
  part = {};
  return_freed_memory(k.local_nonzeros());
  result.sides.push_back({transposed(comm, row_lines, row_slots, column_order, column_slots),
                          std::move(column_placement), column_slots});
  result.sides.push_back({std::move(row_lines), std::move(row_placement), row_slots});
  return result;
}

}  // namespace aapdlp
