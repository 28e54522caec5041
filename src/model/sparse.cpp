#include "model/sparse.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace aapdlp {

SparseRows transposed(const SparseRows& matrix, Index columns) {
  return sorted_into_rows(columns, [&](auto add) {
    for (Index row = 0; row < matrix.rows(); ++row) {
      for (std::int64_t k = matrix.start[row], end = matrix.start[row + 1]; k < end; ++k)
        add(matrix.index[k], row, matrix.value[k]);
    }
  });
}

void canonicalise(SparseRows& matrix) {
  std::vector<std::pair<Index, double>> entries;
  std::int64_t kept = 0;
  std::int64_t begin = 0;
  for (Index row = 0; row < matrix.rows(); ++row) {
    const std::int64_t end = matrix.start[row + 1];
    if (!std::is_sorted(matrix.index.begin() + begin, matrix.index.begin() + end)) {
      entries.clear();
      for (std::int64_t k = begin; k < end; ++k) {
        entries.emplace_back(matrix.index[k], matrix.value[k]);
      }
      std::stable_sort(entries.begin(), entries.end(),
                       [](const auto& a, const auto& b) { return a.first < b.first; });
      for (std::int64_t k = begin; k < end; ++k) {
        std::tie(matrix.index[k], matrix.value[k]) = entries[k - begin];
      }
    }
    while (begin < end) {
      const Index column = matrix.index[begin];
      double sum = 0;
      for (; begin < end && matrix.index[begin] == column; ++begin) sum += matrix.value[begin];
      if (sum == 0) continue;
      matrix.index[kept] = column;
      matrix.value[kept++] = sum;
    }
    matrix.start[row + 1] = kept;
  }
  matrix.index.resize(kept);
  matrix.value.resize(kept);
}

}  // namespace aapdlp
