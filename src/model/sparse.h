#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "parallel/index.h"

namespace aapdlp {

/// Compressed sparse rows.
struct SparseRows {
  std::vector<std::int64_t> start{0};
  std::vector<Index> index;
  std::vector<double> value;

  [[nodiscard]] Index rows() const { return static_cast<Index>(start.size() - 1); }
  [[nodiscard]] std::int64_t nonzeros() const { return start.back(); }
  [[nodiscard]] std::int64_t length(Index row) const { return start[row + 1] - start[row]; }

  void add(Index column, double entry) {
    index.push_back(column);
    value.push_back(entry);
  }
  void end_row() { start.push_back(static_cast<std::int64_t>(index.size())); }

  bool operator==(const SparseRows&) const = default;
};

/// Sorts entries into rows, within which they keep their order. `for_each_entry(add)` must call
/// `add(row, column, value)` for each. It is called twice.
template <class ForEachEntry>
[[nodiscard]] SparseRows sorted_into_rows(std::size_t rows, ForEachEntry for_each_entry) {
  SparseRows result;
  // Counted two places up, so that filling leaves each row's start in its own place.
  result.start.assign(rows + 2, 0);
  for_each_entry([&](std::int64_t row, Index, double) { ++result.start[row + 2]; });
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  result.index.resize(result.start.back());
  result.value.resize(result.start.back());
  for_each_entry([&](std::int64_t row, Index column, double value) {
    const std::int64_t at = result.start[row + 1]++;
    result.index[at] = column;
    result.value[at] = value;
  });
  result.start.pop_back();
  return result;
}

/// The transpose of a matrix held whole. Its rows come out sorted.
[[nodiscard]] SparseRows transposed(const SparseRows& matrix, Index columns);

/// Sorts each row, adds up repeated entries and drops zeros.
void canonicalise(SparseRows& matrix);

}  // namespace aapdlp
