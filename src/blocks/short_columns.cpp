#include "blocks/short_columns.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aapdlp {
namespace {

constexpr int none = -1;

/// The left-looking algorithm: each column is computed from the earlier ones with an entry in its
/// row. Those are found through linked lists, in which a column waits for the row of its next
/// entry.
class Elimination {
 public:
  Elimination(const LowerTriangle& matrix, std::span<double> diagonal, const BlockTuning& tuning)
      : matrix_(matrix),
        diagonal_(diagonal),
        tuning_(tuning),
        first_waiting_(diagonal.size(), none),
        waiting_(diagonal.size()),
        work_(diagonal.size()),
        seen_in_(diagonal.size(), none),
        rows_(diagonal.size() + 1),
        is_trailing_(diagonal.size()) {
    // Pages that stay untouched cost nothing.
    for (LowerTriangle* triangle : {&result_.lower, &result_.complement}) {
      triangle->start.reserve(diagonal.size() + 1);
      triangle->index.reserve(2 * matrix.index.size());
      triangle->value.reserve(2 * matrix.index.size());
    }
  }

  bool visit(int column, int allowance, bool in_border) {
    credit_ += allowance;
    const std::span<int> rows = drop_small(column, gather(column));
    if (!in_border && !(diagonal_[column] > 0)) return false;
    if (in_border || is_trailing_[column] != 0 ||
        std::ssize(rows) > std::min(tuning_.longest_short_column, credit_)) {
      defer(column, rows);
    } else {
      eliminate(column, rows);
    }
    return true;
  }

  PartialFactor take() {
    std::vector<int> trailing_place = std::move(rows_);
    for (int k = 0; k < std::ssize(result_.trailing); ++k) trailing_place[result_.trailing[k]] = k;
    for (int& row : result_.complement.index) row = trailing_place[row];
    return std::move(result_);
  }

 private:
  struct Waiting {
    int at;    // the column's next entry
    int next;  // the next column in the same list
  };

  void wait_for(int column, int at) {
    const LowerTriangle& lower = result_.lower;
    if (at + 1 >= lower.start[column + 1]) return;  // its last entry updates only the diagonal
    waiting_[column] = {at, std::exchange(first_waiting_[lower.index[at]], column)};
  }

  /// Puts a column of the Schur complement into `work_`, and returns its rows.
  std::span<int> gather(int column) {
    int* end = rows_.data();
    const auto add = [&, work = work_.data(), seen_in = seen_in_.data()](int row, double value) {
      *end = row;
      end += std::exchange(seen_in[row], column) != column;
      work[row] += value;
    };
    for (int at = matrix_.start[column], last = matrix_.start[column + 1]; at < last; ++at) {
      add(matrix_.index[at], matrix_.value[at]);
    }
    const int* const index = result_.lower.index.data();
    const double* const value = result_.lower.value.data();
    for (int earlier = first_waiting_[column]; earlier != none;) {
      const auto [first, next] = waiting_[earlier];
      const double multiple = -value[first] * diagonal_[earlier];
      for (int at = first + 1, last = result_.lower.start[earlier + 1]; at < last; ++at) {
        add(index[at], multiple * value[at]);
      }
      wait_for(std::exchange(earlier, next), first + 1);
    }
    return {rows_.data(), end};
  }

  /// Returns the rows that are kept.
  std::span<int> drop_small(int column, std::span<int> rows) {
    std::size_t count = 0;
    for (const int row : rows) {
      if (const double size = std::abs(work_[row]); size > tuning_.least_entry) {
        rows[count++] = row;
      } else {
        work_[row] = 0;
        diagonal_[row] += size;
        diagonal_[column] += size;
      }
    }
    return rows.first(count);
  }

  void eliminate(int column, std::span<int> rows) {
    LowerTriangle& lower = result_.lower;
    credit_ -= std::ssize(rows);
    if (rows.size() > 1) std::ranges::sort(rows);
    const double inverse = 1 / diagonal_[column];
    for (const int row : rows) {
      const double entry = std::exchange(work_[row], 0);
      lower.index.push_back(row);
      lower.value.push_back(entry * inverse);
      diagonal_[row] -= entry * (entry * inverse);
    }
    lower.end_column();
    wait_for(column, lower.start[column]);
  }

  void defer(int column, std::span<const int> rows) {
    for (const int row : rows) {
      is_trailing_[row] = 1;
      result_.complement.index.push_back(row);
      result_.complement.value.push_back(std::exchange(work_[row], 0));
    }
    result_.complement.end_column();
    result_.lower.end_column();
    result_.trailing.push_back(column);
    result_.allowances.push_back(std::exchange(credit_, 0));
  }

  const LowerTriangle& matrix_;
  std::span<double> diagonal_;
  const BlockTuning tuning_;
  PartialFactor result_;
  std::int64_t credit_ = 0;
  std::vector<int> first_waiting_;  // by row
  std::vector<Waiting> waiting_;    // by column
  std::vector<double> work_;        // zero between columns
  std::vector<int> seen_in_;
  std::vector<int> rows_;
  std::vector<std::uint8_t> is_trailing_;
};

}  // namespace

std::optional<PartialFactor> eliminate_short_columns(const LowerTriangle& matrix,
                                                     std::span<double> diagonal,
                                                     std::span<const int> allowances, int border,
                                                     const BlockTuning& tuning) {
  Elimination elimination(matrix, diagonal, tuning);
  for (int column = 0; column < matrix.columns(); ++column) {
    if (!elimination.visit(column, allowances[column], column >= matrix.columns() - border))
      return std::nullopt;
  }
  return elimination.take();
}

}  // namespace aapdlp
