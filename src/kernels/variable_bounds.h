#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/pdhg_map.h"
#include "problem/problem.h"

namespace aapdlp {

/// Which variable bounds are worth taking out of K. It is part of `Tuning`.
struct VariableBoundTuning {
  std::int64_t least_rows = 16;  ///< of one capacity
  /// Every rank has a table of the capacities. If there are more, those with most rows are taken.
  std::int64_t most_capacities = 1 << 15;
  double least_share = 0.1;  ///< of an iteration's work, for any to be taken
};

/// The rows of a Problem that the primal step enforces by projection, and that its maps leave out.
///
/// Each is a *variable bound*: x <= slope z + offset, or >=. One *capacity* z has many of them. A
/// *bounded* column x has one capacity and at most one such bound on each side. That bound implies
/// the column's own on its side, and leaves x some value wherever z is within its bounds.
///
/// Columns are in the Problem's layout. Every call but the accessors is collective.
class VariableBounds {
 public:
  enum Side : std::uint8_t { lower, upper };
  static constexpr Index no_group = -1;

  /// Takes no row. The Problem must outlive this.
  explicit VariableBounds(const Problem& problem) : problem_(&problem) {}
  /// Finds them from the matrix and the bounds alone.
  VariableBounds(const Problem& problem, const VariableBoundTuning& tuning);

  [[nodiscard]] bool empty() const { return rows_ == 0; }
  /// On all ranks.
  [[nodiscard]] std::int64_t rows() const { return rows_; }
  /// The rows of each capacity. Their order numbers the *groups*: a capacity with its columns.
  [[nodiscard]] std::span<const std::int64_t> rows_of_groups() const { return rows_of_groups_; }

  // The Problem without those rows.
  [[nodiscard]] std::span<const Index> lengths() const {
    return empty() ? problem_->lengths() : lengths_;
  }
  [[nodiscard]] std::int64_t nonzeros() const { return problem_->nonzeros() - 2 * rows_; }
  [[nodiscard]] std::int64_t rows_and_columns() const {
    return problem_->rows().total() + problem_->columns().total() - rows_;
  }

  // The rest is only for one that is not empty.

  [[nodiscard]] bool takes(Index row) const {
    const std::size_t i = problem_->layout().columns + row;
    return lengths_[i] != problem_->lengths()[i];
  }
  /// Of each column that is bounded or is a capacity.
  [[nodiscard]] std::span<const Index> groups() const { return groups_; }
  [[nodiscard]] bool is_bounded(std::size_t column) const {
    return slopes_[lower][column] != 0 || slopes_[upper][column] != 0;
  }
  /// By column. A side with no variable bound has the slope 0, and the column's own bound.
  [[nodiscard]] std::span<const double> slopes(Side side) const { return slopes_[side]; }
  [[nodiscard]] std::vector<double> offsets(Side side) const;

  /// Sets these rows' y. A column that lies on its variable bound, and is not frozen, gives that
  /// row its reduced cost, if the sign fits that side. `status` may be empty.
  void complete_duals(std::span<const WorkingSetStatus> status, Point& point) const;
  /// The same for every column, wherever x is. None then has a dual residual on such a side.
  void absorb_reduced_costs(Point& point) const;
  /// For each column, whether it is a capacity or has a variable bound with a nonzero y.
  [[nodiscard]] std::vector<std::uint8_t> columns_never_frozen(const Point& point) const;

 private:
  template <class IsActive>
  void set_duals(Point& point, IsActive is_active) const;
  [[nodiscard]] double offset(Side side, std::size_t column) const;

  const Problem* problem_;
  std::int64_t rows_ = 0;
  std::vector<std::int64_t> rows_of_groups_;
  std::vector<Index> lengths_, groups_;
  std::array<std::vector<double>, 2> slopes_, offsets_;  // the offsets are empty if all are 0
};

}  // namespace aapdlp
