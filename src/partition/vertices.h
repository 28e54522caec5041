#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "problem/problem.h"

namespace aapdlp {

/// Which rows and columns are vertices of the graph. A row with one edge is a *leaf*, and is merged
/// into its column. A column with one or two edges besides those is merged into one of their rows,
/// its *host*, which is an equality if either is. Neither merge makes any cut dearer. Most rows and
/// columns of an energy model go that way, and the partitioner then needs less time and memory.
///
/// Every call but the accessors and `for_each_edge` is collective.
class Vertices {
 public:
  /// Rows and columns longer than `longest` have no edges. `problem` must outlive this.
  Vertices(const Problem& problem, Index longest);

  /// A rank's vertices are its columns and then its rows.
  [[nodiscard]] const Split& split() const { return *split_; }
  /// The work of each of this rank's vertices, with all that is merged into it.
  [[nodiscard]] std::vector<std::int64_t> work() const;

  [[nodiscard]] bool is_equality(Index row) const {
    const std::size_t i = problem_.layout().columns + row;
    return problem_.vectors().lower[i] == problem_.vectors().upper[i];
  }

  /// Calls `visit(row, vertex of the row, vertex of the column)` for each entry of this rank's rows
  /// that joins two vertices. Several may join the same two.
  template <class Visit>
  void for_each_edge(Visit visit) const {
    for_each_link([&](Index row, Index local) {
      if (of_row_[row] != merged && of_row_[row] != of_column_[local])
        visit(row, of_row_[row], of_column_[local]);
    });
  }

  /// From the subdomains of this rank's vertices to those of its columns and rows.
  [[nodiscard]] std::vector<int> expand(std::span<const int> of_vertex) const;

 private:
  static constexpr Index merged = -1;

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

  void choose_hosts();
  /// Whether this rank's column is a vertex, and has no host.
  [[nodiscard]] bool is_vertex(Index column) const {
    return of_column_[column] >= split_->first() && of_column_[column] < first_of_rows_;
  }

  const Problem& problem_;
  Index longest_;
  std::vector<std::uint8_t> is_long_;  // by column, ghosted
  std::vector<Index> of_column_;       // its global vertex, or its host's; ghosted
  std::vector<Index> of_row_;          // its global vertex, or `merged`
  std::optional<Split> split_;
  Index first_of_rows_ = 0;
};

}  // namespace aapdlp
