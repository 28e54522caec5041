#include "blocks/incomplete_cholesky.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace aapdlp {
namespace {

/// In the units of the expected moves, in which a typical column adds about 1 to the matrix.
constexpr double least_kept = 2e-3;
/// This bounds the work of factorising, for each entry of the factor.
constexpr std::int64_t longest_column = 1000;
constexpr int none = -1;

/// The left-looking algorithm: each column is computed from the earlier ones with an entry in its
/// row. Those are found through linked lists, in which a column waits for the row of its next
/// entry.
class Factorisation {
 public:
  Factorisation(const LowerTriangle& matrix, std::span<double> diagonal)
      : matrix_(matrix),
        diagonal_(diagonal),
        first_waiting_(diagonal.size(), none),
        waiting_(diagonal.size()),
        work_(diagonal.size()),
        seen_in_(diagonal.size(), none),
        rows_(diagonal.size()) {
    factor_.start.reserve(diagonal.size() + 1);
    factor_.index.reserve(2 * matrix.index.size());
    factor_.value.reserve(2 * matrix.index.size());
  }

  bool eliminate(int column, int allowance) {
    credit_ += allowance;
    const std::span<int> kept = drop(column, gather(column));
    credit_ -= std::ssize(kept);
    if (!(diagonal_[column] > 0)) return false;
    std::ranges::sort(kept);
    const double inverse = 1 / diagonal_[column];
    for (const int row : kept) {
      const double entry = std::exchange(work_[row], 0);
      factor_.index.push_back(row);
      factor_.value.push_back(entry * inverse);
      diagonal_[row] -= entry * (entry * inverse);
    }
    factor_.start.push_back(static_cast<int>(factor_.index.size()));
    wait_for(column, factor_.start[column]);
    return true;
  }

  LowerTriangle take() { return std::move(factor_); }

 private:
  struct Waiting {
    int at;    // the column's next entry
    int next;  // the next column in the same list
  };

  void wait_for(int column, int at) {
    if (at + 1 >= factor_.start[column + 1]) return;  // its last entry updates only the diagonal
    waiting_[column] = {at, std::exchange(first_waiting_[factor_.index[at]], column)};
  }

  /// Puts a column of the Schur complement into `work_`, and returns its rows.
  std::span<int> gather(int column) {
    int* end = rows_.data();
    const auto add = [&, work = work_.data(), seen_in = seen_in_.data()](int row, double value) {
      if (work[row] == 0 && std::exchange(seen_in[row], column) != column) *end++ = row;
      work[row] += value;
    };
    for (int at = matrix_.start[column]; at < matrix_.start[column + 1]; ++at) {
      add(matrix_.index[at], matrix_.value[at]);
    }
    const int* const index = factor_.index.data();
    const double* const value = factor_.value.data();
    for (int earlier = first_waiting_[column]; earlier != none;) {
      const auto [first, next] = waiting_[earlier];
      const double multiple = -value[first] * diagonal_[earlier];
      for (int at = first + 1, last = factor_.start[earlier + 1]; at < last; ++at) {
        add(index[at], multiple * value[at]);
      }
      wait_for(std::exchange(earlier, next), first + 1);
    }
    return {rows_.data(), end};
  }

  /// Returns the rows that are kept.
  std::span<int> drop(int column, std::span<int> rows) {
    const auto move_to_diagonal = [&](int row) {
      const double size = std::abs(std::exchange(work_[row], 0));
      diagonal_[row] += size;
      diagonal_[column] += size;
    };
    std::size_t count = 0;
    for (const int row : rows) {
      if (std::abs(work_[row]) > least_kept) {
        rows[count++] = row;
      } else {
        move_to_diagonal(row);
      }
    }
    const auto most = static_cast<std::size_t>(std::min(credit_, longest_column));
    if (count <= most) return rows.first(count);
    std::ranges::sort(rows.first(count), {},
                      [&](int row) { return std::pair(-std::abs(work_[row]), row); });
    std::ranges::for_each(rows.subspan(most, count - most), move_to_diagonal);
    return rows.first(most);
  }

  const LowerTriangle& matrix_;
  std::span<double> diagonal_;
  LowerTriangle factor_;
  std::int64_t credit_ = 0;
  std::vector<int> first_waiting_;  // by row
  std::vector<Waiting> waiting_;    // by column
  std::vector<double> work_;        // zero between columns
  std::vector<int> seen_in_;
  std::vector<int> rows_;
};

}  // namespace

std::optional<LowerTriangle> incomplete_cholesky(const LowerTriangle& matrix,
                                                 std::span<double> diagonal,
                                                 std::span<const int> allowances) {
  Factorisation factorisation(matrix, diagonal);
  for (int column = 0; column < matrix.columns(); ++column) {
    if (!factorisation.eliminate(column, allowances[column])) return std::nullopt;
  }
  return factorisation.take();
}

}  // namespace aapdlp
