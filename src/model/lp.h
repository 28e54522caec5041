#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "model/sparse.h"

namespace aapdlp {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
/// A bound of this size or more, in a file or from a caller, is infinite.
inline constexpr double infinite_bound = 1e20;

/// Names, end to end in one buffer.
struct Names {
  std::vector<char> bytes;
  std::vector<std::int64_t> start{0};

  [[nodiscard]] std::size_t size() const { return start.size() - 1; }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] std::string_view operator[](std::size_t i) const {
    return {bytes.data() + start[i], static_cast<std::size_t>(start[i + 1] - start[i])};
  }
  void push_back(std::string_view name) {
    bytes.insert(bytes.end(), name.begin(), name.end());
    start.push_back(static_cast<std::int64_t>(bytes.size()));
  }

  bool operator==(const Names&) const = default;
};

/// Rows that are too long for one rank. Each rank has the entries in its own columns, and the rank
/// of such a row has its bounds and its name.
struct DenseRows {
  std::vector<Index> rows;  ///< global, ascending, and the same on every rank
  SparseRows parts;         ///< one for each of them

  bool operator==(const DenseRows&) const = default;
};

/// One rank's part of the linear program
///
///     minimise (or maximise)  cost'x + constant
///     subject to              row_lower <= K x <= row_upper,  lower <= x <= upper.
///
/// Ranks hold consecutive rows and consecutive columns in rank order, so a model held whole is
/// just one split among others. The scalars are the same on every rank.
struct Lp {
  std::string name;
  bool maximise = false;
  double constant = 0;

  std::vector<double> cost, lower, upper;
  std::vector<double> row_lower, row_upper;
  SparseRows matrix;              ///< this rank's rows; global columns, ascending; no zeros
  Names column_names, row_names;  ///< one for each local column or row, or none on any rank
  DenseRows dense = {};           ///< these are empty in `matrix`

  [[nodiscard]] Index local_rows() const { return static_cast<Index>(row_lower.size()); }
  [[nodiscard]] Index local_columns() const { return static_cast<Index>(cost.size()); }
  [[nodiscard]] std::size_t local_nonzeros() const {
    return matrix.index.size() + dense.parts.index.size();
  }

  bool operator==(const Lp&) const = default;
};

/// The name of local column or row `i`. A model without names has C0, C1, ... and R0, R1, ...,
/// numbered globally: `first` is the global number of this rank's first column or row.
[[nodiscard]] inline std::string column_name(const Lp& lp, Index i, std::int64_t first = 0) {
  return lp.column_names.empty() ? 'C' + std::to_string(first + i)
                                 : std::string(lp.column_names[i]);
}
[[nodiscard]] inline std::string row_name(const Lp& lp, Index i, std::int64_t first = 0) {
  return lp.row_names.empty() ? 'R' + std::to_string(first + i) : std::string(lp.row_names[i]);
}

}  // namespace aapdlp
