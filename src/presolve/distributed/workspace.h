#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "parallel/exact_sum.h"
#include "presolve/distributed/tallies.h"
#include "presolve/distributed/trail.h"
#include "presolve/presolve.h"
#include "problem/problem.h"

namespace aapdlp::presolve::distributed {

/// One rank's share of the model as the steps so far have left it. Rows and columns keep their
/// ranks and numbers to the end, and the matrix may hold entries of those that are gone.
class Workspace {
 public:
  /// Collective.
  Workspace(const Problem& problem, Trail& result);

  [[nodiscard]] const Comm& comm() const { return original.comm(); }
  [[nodiscard]] const Matrix& k() const { return merged_ ? *merged_ : original.k(); }
  /// The global numbers of the dense rows, in the order of their parts.
  [[nodiscard]] const std::vector<Index>& dense_rows() const { return dense_rows_; }
  [[nodiscard]] Index global_row(Index i) const {
    return static_cast<Index>(original.rows().first() + i);
  }
  /// From a place in a ghosted vector.
  [[nodiscard]] Index global_column(Index local) const {
    return local < own_columns_ ? static_cast<Index>(original.columns().first() + local)
                                : ghost_columns_[local - own_columns_];
  }
  /// Whether it is a part, or a row that may be dense on some number of ranks.
  [[nodiscard]] bool is_long(Index i) const;

  void count(Reduction kind) { ++counts[static_cast<std::size_t>(kind)]; }
  void remove_row(Index i, Reduction kind) {
    rows[i].alive = false;
    count(kind);
  }
  /// Of one's own column. The next sweep moves it into its rows' sides.
  void fix(Index j, double value);
  /// Adds a short row, without the columns that are gone, and returns its number there.
  Index save_row(Index i, SavedRows& saved) const;

  // The calls below are collective.

  /// Has the columns take the bounds that they are offered, and tells the ghosts what came of it.
  /// If the offers to a column contradict each other, all are refused.
  void answer(std::vector<Offer>& offers);
  /// The ghosts of `columns` are fresh afterwards.
  void replace_matrix(SparseRows matrix, const DenseRows& dense);

  /// Calls `visit(i, tally)` for each live row that is `wanted(row)`. The tally of a short row is
  /// summed in the order of its columns, and that of a long one exactly.
  template <template <class> class Tally, class Wanted, class Visit>
  void for_each_tally(Wanted wanted, Visit visit) const {
    std::map<Index, Tally<ExactSum>> of_dense;
    k().collect_dense_parts([&](Index part) { return tally_of<Tally<ExactSum>>(part); },
                            [&](Index i, const Tally<ExactSum>& part) { of_dense[i].add(part); });
    for (Index i = 0; i < std::ssize(rows); ++i) {
      if (!rows[i].alive || !wanted(rows[i])) continue;
      if (is_long(i)) {
        visit(i, of_dense.contains(i) ? of_dense[i] : tally_of<Tally<ExactSum>>(i));
      } else {
        visit(i, tally_of<Tally<double>>(i));
      }
    }
  }

  /// Turns the `column` of each item from a place in a ghosted vector into a slot of the result.
  template <class... Items>
  [[nodiscard]] Links link(Items&... lists) const {
    std::vector<Index> slots(columns.size(), unlinked);
    const auto for_each_column = [&](auto visit) {
      (std::ranges::for_each(lists, [&](auto& item) { visit(item.column); }), ...);
    };
    for_each_column([&](Index column) { slots[column] = 0; });
    Links links = number_slots(slots);
    for_each_column([&](Index& column) { column = slots[column]; });
    return links;
  }

  template <class Kind, class... Parts>
  void add_step(Parts&&... parts) {
    trail.steps.push_back(std::make_unique<Kind>(std::forward<Parts>(parts)...));
  }

  const Problem& original;
  Trail& trail;
  std::vector<ColumnState> columns;  ///< ghosted
  std::vector<ColumnData> data;      ///< ghosted
  std::vector<RowState> rows;
  ExactSum fixed_cost;
  ReductionCounts counts{};

 private:
  static constexpr Index unlinked = -1;

  template <class Tally>
  [[nodiscard]] Tally tally_of(Index i) const {
    Tally tally;
    k().for_each_entry_in_order(
        i, [&](Index local, double entry) { tally.add(entry, columns[local]); });
    return tally;
  }
  [[nodiscard]] Links number_slots(std::vector<Index>& slots) const;
  void adopt_ghosts();

  Index own_columns_;
  std::optional<Matrix> merged_;  // once columns have been substituted
  std::vector<Index> ghost_columns_, dense_rows_;
};

}  // namespace aapdlp::presolve::distributed
