#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "problem/problem.h"

namespace aapdlp {

/// Which rows and columns are vertices of the graph. A row with one edge is a *leaf*, and so is a
/// column with one edge besides those. A leaf goes where its neighbour goes, so it is merged into
/// that. Energy models have many, and the partitioner then needs less time and memory.
///
/// Every call but the accessors and `for_each_edge` is collective.
class Vertices {
 public:
  /// Rows and columns longer than `longest` have no edges. `problem` must outlive this.
  Vertices(const Problem& problem, Index longest);

  /// A rank's vertices are its columns and then its rows.
  [[nodiscard]] const Split& split() const { return *split_; }
  /// The work of each of this rank's vertices, with its leaves.
  [[nodiscard]] std::vector<std::int64_t> work() const;

  /// Calls `visit(row, vertex of the row, vertex of the column)` for each edge of this rank's rows.
  template <class Visit>
  void for_each_edge(Visit visit) const {
    for_each_link([&](Index row, Index local) {
      if (of_row_[row] != leaf && of_column_[local] != leaf)
        visit(row, of_row_[row], of_column_[local]);
    });
  }

  /// From the subdomains of this rank's vertices to those of its columns and rows.
  [[nodiscard]] std::vector<int> expand(std::span<const int> of_vertex) const;

 private:
  static constexpr Index leaf = -1;

  /// Calls `visit(row, local)` for each entry whose row and column are not long.
  template <class Visit>
  void for_each_link(Visit visit) const {
    const Matrix& k = problem_.k();
    for (Index row = 0; row < k.local_rows(); ++row) {
      if (k.length(row) > longest_) continue;
      k.for_each_entry_in_order(row, [&](Index local, double) {
        if (is_long_[local] == 0) visit(row, local);
      });
    }
  }

  const Problem& problem_;
  Index longest_;
  std::vector<std::uint8_t> is_long_;      // by column, ghosted
  std::vector<Index> of_column_, of_row_;  // the global vertex, or `leaf`; the first is ghosted
  std::optional<Split> split_;
};

}  // namespace aapdlp
