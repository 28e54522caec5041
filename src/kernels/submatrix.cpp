#include "kernels/submatrix.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "kernels/extraction.h"
#include "model/distribute.h"

namespace aapdlp {
namespace {

constexpr int by_column = 0;
constexpr int by_row = 1;

std::int64_t work_of(const std::vector<Index>& lengths) {
  return std::accumulate(lengths.begin(), lengths.end(), work_of_an_update * std::ssize(lengths));
}

/// Gives consecutive lines to each rank, and returns how many of this rank's go to each.
std::vector<std::int64_t> assign(const Comm& comm, int parts, const std::vector<Index>& lengths) {
  std::vector<std::int64_t> counts(comm.size(), 0);
  if (parts == 1) {
    counts[0] = std::ssize(lengths);
    return counts;
  }
  const Extent work = comm.extent(work_of(lengths));
  const double scale = parts / static_cast<double>(std::max<std::int64_t>(work.total, 1));
  std::int64_t before = work.first;
  for (const Index length : lengths) {
    const std::int64_t middle = before + length / 2;
    ++counts[std::min(parts - 1, static_cast<int>(static_cast<double>(middle) * scale))];
    before += length + work_of_an_update;
  }
  return counts;
}

/// Calls `visit(line, rank)` for each line that `moves` sends.
template <class Visit>
void for_each_destination(const Transfer& moves, Visit visit) {
  Index line = 0;
  for (Index rank = 0; rank < std::ssize(moves.send_counts()); ++rank) {
    for (std::int64_t left = moves.send_counts()[rank]; left > 0; --left) visit(line++, rank);
  }
}

std::array<std::vector<RowKind>, 2> kinds_of(const Matrix& k, const Extraction& part,
                                             const std::array<Transfer, 2>& moves, int parts) {
  std::array<std::vector<RowKind>, 2> kinds;
  for (const int side : {by_column, by_row}) {
    kinds[side].resize(part.lengths[side].size());
    std::ranges::transform(part.lengths[side], kinds[side].begin(), [](Index length) {
      return RowKind{length, false};
    });
  }
  if (parts == 1) return kinds;

  const std::vector<Index>& columns = part.items[by_column];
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
    kinds[by_row][line].boundary = any != 0;
  });
  k.return_ghosts(crosses, std::bit_or<>());
  for (std::size_t line = 0; line < columns.size(); ++line) {
    kinds[by_column][line].boundary = crosses[columns[line]] != 0;
  }
  return kinds;
}

/// For each of a side's lines, its slot counted across all ranks.
std::vector<Index> global_slots(const Submatrix::Side& side, std::size_t lines) {
  std::vector<Index> slots(lines);
  auto slot = static_cast<Index>(side.slots.first());
  for (const Index line : side.order.row_in_slot) {
    if (line != SlotOrder::padding) slots[line] = slot;
    ++slot;
  }
  return slots;
}

struct Entry {
  Index row, column;
  double value;
};

/// Sends the entries of `rows` that lie in other ranks' columns there, and returns those that come.
std::vector<Entry> swap_entries(const Comm& comm, const SparseRows& rows,
                                const std::vector<Index>& row_slots, const Split& columns) {
  if (comm.size() == 1) return {};
  const auto for_each_foreign = [&](auto visit) {
    int owner = 0;
    for (Index row = 0; row < rows.rows(); ++row) {
      for (std::int64_t at = rows.start[row]; at < rows.start[row + 1]; ++at) {
        const Index column = rows.index[at];
        if (columns.is_local(column)) continue;
        if (column < columns.first(owner) || column >= columns.first(owner + 1)) {
          owner = columns.owner(column);
        }
        visit(owner, Entry{row_slots[row], column, rows.value[at]});
      }
    }
  };
  std::vector<std::int64_t> counts(comm.size(), 0);
  for_each_foreign([&](int owner, const Entry&) { ++counts[owner]; });
  std::vector<std::int64_t> next(comm.size());
  std::exclusive_scan(counts.begin(), counts.end(), next.begin(), std::int64_t{0});
  std::vector<Entry> leaving(next.back() + counts.back());
  for_each_foreign([&](int owner, const Entry& entry) { leaving[next[owner]++] = entry; });
  return Transfer(comm, std::move(counts)).forward(leaving);
}

/// Fills in the columns' lines from the rows'.
void transpose(const Comm& comm, const Submatrix::Side& rows, const std::vector<RowKind>& kinds,
               Submatrix::Side& columns) {
  const SparseRows& matrix = rows.lines;
  const std::vector<Index> row_slots = global_slots(rows, matrix.rows());
  const std::vector<Entry> arrivals = swap_entries(comm, matrix, row_slots, columns.slots);
  return_freed_memory(matrix.nonzeros());

  SparseRows& lines = columns.lines;
  lines.start.resize(kinds.size() + 1);
  for (std::size_t line = 0; line < kinds.size(); ++line) {
    lines.start[line + 1] = lines.start[line] + kinds[line].length;
  }
  lines.index.resize(lines.nonzeros());
  lines.value.resize(lines.nonzeros());
  std::vector<std::int64_t> next(columns.order.row_in_slot.size());  // by slot
  std::ranges::transform(columns.order.row_in_slot, next.begin(), [&](Index line) {
    return line == SlotOrder::padding ? 0 : lines.start[line];
  });
  const auto add = [first = columns.slots.first(), &next, &lines](const Entry& entry) {
    const auto slot = static_cast<std::size_t>(entry.column - first);
    if (slot >= next.size()) return;  // another rank's
    const std::int64_t at = next[slot]++;
    lines.index[at] = entry.row;
    lines.value[at] = entry.value;
  };
  for (Index row = 0; row < matrix.rows(); ++row) {
    const Index slot = row_slots[row];
    for (std::int64_t at = matrix.start[row], end = matrix.start[row + 1]; at < end; ++at) {
      add({slot, matrix.index[at], matrix.value[at]});
    }
  }
  for (const Entry& entry : arrivals) add(entry);
}

}  // namespace

Submatrix deal_out(const Problem& problem, const Restriction* restriction,
                   std::int64_t least_work) {
  const Comm& comm = problem.comm();
  const Matrix& k = problem.k();
  Extraction part = extract(problem, restriction);

  Submatrix result;
  const std::int64_t work =
      comm.reduced(work_of(part.lengths[by_column]) + work_of(part.lengths[by_row]), Reduce::sum);
  result.parts = static_cast<int>(std::clamp<std::int64_t>(work / least_work, 1, comm.size()));
  const std::array moves{Transfer(comm, assign(comm, result.parts, part.lengths[by_column])),
                         Transfer(comm, assign(comm, result.parts, part.lengths[by_row]))};
  std::array<std::vector<RowKind>, 2> kinds = kinds_of(k, part, moves, result.parts);
  for (const int side : {by_column, by_row}) {
    kinds[side] = moves[side].forward(kinds[side]);
    SlotOrder order(kinds[side]);
    Placement placement(comm, part.items[side], moves[side], order);
    Split slots(comm, placement.slots());
    result.sides.push_back({{}, std::move(order), std::move(placement), std::move(slots)});
  }

  {
    const std::vector<Index> slots =
        moves[by_column].backward(global_slots(result.sides[by_column], kinds[by_column].size()));
    std::vector<Index> slot_of_place(k.places());
    for (std::size_t line = 0; line < slots.size(); ++line) {
      slot_of_place[part.items[by_column][line]] = slots[line];
    }
    k.fetch_ghosts(slot_of_place);
    for (Index& index : part.rows.index) index = slot_of_place[index];
  }
  result.frozen_cost = part.frozen_cost;
  if (comm.any(!part.frozen_activity.empty())) {
    result.frozen_activity = moves[by_row].forward(part.frozen_activity);
  }
  result.sides[by_row].lines =
      comm.size() == 1 ? std::move(part.rows) : move_rows(comm, part.rows, moves[by_row]);
  part = {};
  return_freed_memory(k.local_nonzeros());
  transpose(comm, result.sides[by_row], kinds[by_column], result.sides[by_column]);
  return result;
}

}  // namespace aapdlp
