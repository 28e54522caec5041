#include "model/dense_rows.h"

#include <algorithm>
#include <utility>

#include "parallel/all_to_all.h"
#include "parallel/split.h"

namespace aapdlp {
namespace {

struct Entry {
  Index row, column;
  double value;
};

/// Where a dense row lies among the entries of all ranks.
struct DenseRange {
  std::int64_t row, first, end;
};

/// Those of all ranks, ascending.
std::vector<DenseRange> find_dense_rows(const Comm& comm, const SparseRows& matrix) {
  const Extent rows = comm.extent(matrix.rows());
  const Extent entries = comm.extent(matrix.nonzeros());
  std::vector<std::int64_t> mine;
  for (Index row = 0; row < matrix.rows(); ++row) {
    if (!is_dense(matrix.length(row), entries.total, comm.size())) continue;
    mine.insert(mine.end(), {rows.first + row, entries.first + matrix.start[row],
                             entries.first + matrix.start[row + 1]});
  }
  const Extent numbers = comm.extent(mine.size());
  if (numbers.total == 0) return {};
  std::vector<std::int64_t> all(numbers.total);
  std::ranges::copy(mine, all.begin() + numbers.first);
  comm.allreduce(all, Reduce::sum);
  std::vector<DenseRange> ranges;
  for (std::size_t at = 0; at < all.size(); at += 3)
    ranges.push_back({all[at], all[at + 1], all[at + 2]});
  return ranges;
}

/// Calls `visit(row, first, end)` for what this rank's slice of the entries has of each range.
template <class Visit>
void for_each_overlap(const std::vector<DenseRange>& ranges, const Extent& slice, Visit visit) {
  const auto local = [&](std::int64_t at) {
    return std::clamp<std::int64_t>(at - slice.first, 0, slice.count);
  };
  for (const auto& [row, first, end] : ranges)
    visit(static_cast<Index>(row), local(first), local(end));
}

/// Leaves the dense rows empty, and gives each rank the entries of its other rows.
void remove_ranges(const Comm& comm, const std::vector<DenseRange>& ranges, const Extent& slice,
                   SparseRows& matrix) {
  const Extent rows = comm.extent(matrix.rows());
  auto next = std::ranges::lower_bound(ranges, rows.first, {}, &DenseRange::row);
  std::int64_t removed = 0;
  for (Index row = 0; row < matrix.rows(); ++row) {
    if (next != ranges.end() && next->row == rows.first + row) {
      removed += next->end - next->first;
      ++next;
    }
    matrix.start[row + 1] -= removed;
  }
  const auto remove_from = [&](auto& entries) {
    std::int64_t kept = 0;
    std::int64_t from = 0;
    const auto keep_up_to = [&](std::int64_t end) {
      while (from < end) entries[kept++] = entries[from++];
    };
    for_each_overlap(ranges, slice, [&](Index, std::int64_t first, std::int64_t end) {
      keep_up_to(first);
      from = end;
    });
    keep_up_to(slice.count);
    entries.resize(kept);
    entries = resplit(comm, entries, matrix.nonzeros());
  };
  remove_from(matrix.index);
  remove_from(matrix.value);
}

template <class Visit>
void for_each_entry(const DenseRows& dense, Visit visit) {
  for (Index k = 0; k < dense.parts.rows(); ++k) {
    for (std::int64_t at = dense.parts.start[k]; at < dense.parts.start[k + 1]; ++at)
      visit(Entry{dense.rows[k], dense.parts.index[at], dense.parts.value[at]});
  }
}

}  // namespace

bool is_dense(std::int64_t length, std::int64_t nonzeros, int ranks) {
  const std::int64_t parts = ranks;
  return parts > 1 && length > std::max({longest_never_dense, 2 * parts, nonzeros / (4 * parts)});
}

void split_dense_rows(const Comm& comm, Lp& lp) {
  if (comm.size() == 1) return;
  const std::vector<DenseRange> ranges = find_dense_rows(comm, lp.matrix);
  if (ranges.empty() && lp.dense.rows.empty()) return;
  const Extent slice = comm.extent(lp.matrix.index.size());
  const Split columns(comm, lp.cost.size());
  const Buffer<Entry> entries = all_to_all<Entry>(comm, [&](auto send) {
    const auto to_its_column = [&](const Entry& entry) {
      send(columns.owner(entry.column), entry);
    };
    for_each_entry(lp.dense, to_its_column);
    for_each_overlap(ranges, slice, [&](Index row, std::int64_t first, std::int64_t end) {
      for (std::int64_t at = first; at < end; ++at)
        to_its_column({row, lp.matrix.index[at], lp.matrix.value[at]});
    });
  });
  if (!ranges.empty()) remove_ranges(comm, ranges, slice, lp.matrix);

  std::vector<Index>& rows = lp.dense.rows;
  for (const DenseRange& range : ranges) rows.push_back(static_cast<Index>(range.row));
  std::ranges::sort(rows);
  lp.dense.parts = sorted_into_rows(rows.size(), [&](auto add) {
    for (const auto& [row, column, value] : entries)
      add(std::ranges::lower_bound(rows, row) - rows.begin(), column, value);
  });
}

SparseRows whole_rows(const Comm& comm, const Lp& lp) {
  if (lp.dense.rows.empty()) return lp.matrix;
  const Split rows(comm, lp.row_lower.size());
  const Buffer<Entry> entries = all_to_all<Entry>(comm, [&](auto send) {
    for_each_entry(lp.dense, [&](const Entry& entry) { send(rows.owner(entry.row), entry); });
  });
  const SparseRows dense = sorted_into_rows(rows.count(), [&](auto add) {
    for (const auto& [row, column, value] : entries) add(row - rows.first(), column, value);
  });
  SparseRows whole;
  for (Index row = 0; row < lp.local_rows(); ++row) {
    for (const SparseRows* source : {&lp.matrix, &dense}) {
      for (std::int64_t at = source->start[row]; at < source->start[row + 1]; ++at)
        whole.add(source->index[at], source->value[at]);
    }
    whole.end_row();
  }
  return whole;
}

}  // namespace aapdlp
