#include "blocks/flat_triangle.h"

#include <algorithm>
#include <numeric>

namespace aapdlp {
namespace {

/// The list is reordered within batches of consecutive columns, which keeps their locality. A batch
/// ends once it has so many entries, and so many for each step on average.
constexpr int least_batch = 4096;
constexpr int least_width = 12;

/// Gives each entry the first step after those of all earlier entries in its row or its column.
/// Entries of one step are then independent, in either direction. Returns the number of steps.
int schedule(const LowerTriangle& lower, std::span<const int> column_of, std::span<int> step_of) {
  std::vector<int> free_from(lower.columns());
  int steps = 0;
  int first_entry = 0;  // of the batch
  int first_step = 0;
  for (int at = 0; at < std::ssize(step_of); ++at) {
    int& of_row = free_from[lower.index[at]];
    int& of_column = free_from[column_of[at]];
    step_of[at] = std::max({first_step, of_row, of_column});
    of_row = of_column = step_of[at] + 1;
    steps = std::max(steps, of_row);
    const int batch = at - first_entry;
    if (batch >= least_batch && batch / least_width >= steps - first_step) {
      first_step = steps;
      first_entry = at;
    }
  }
  return steps;
}

}  // namespace

void FlatTriangle::assign(const LowerTriangle& lower, std::span<const double> roots,
                          std::span<const Index> position) {
  // The loops go over entries and not over columns, whose ends would be mispredicted.
  const std::size_t count = lower.index.size();
  std::vector<int> column_of(count + 1);
  for (int column = 1; column < lower.columns(); ++column) ++column_of[lower.start[column]];
  std::partial_sum(column_of.begin(), column_of.end(), column_of.begin());

  Buffer<int> step_of(count);
  std::vector<int> next(schedule(lower, column_of, step_of) + 1);
  for (const int step : step_of) ++next[step + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  if (count > entries_.capacity()) entries_ = Buffer<Entry>();  // so that it does not double
  entries_.resize(count);
  for (std::size_t at = 0; at < count; ++at) {
    const int row = lower.index[at];
    const int column = column_of[at];
    entries_[next[step_of[at]]++] = {
        static_cast<std::uint32_t>(position[row]), static_cast<std::uint32_t>(position[column]),
        static_cast<float>(lower.value[at] * roots[row] / roots[column])};
  }
}

void FlatTriangle::solve(double* vector) const {
#pragma GCC unroll 4
  for (const Entry& entry : entries_) vector[entry.row] -= entry.value * vector[entry.column];
}

void FlatTriangle::solve_transposed(double* vector) const {
#pragma GCC unroll 4
  for (std::size_t at = entries_.size(); at > 0; --at) {
    const Entry& entry = entries_[at - 1];
    vector[entry.column] -= entry.value * vector[entry.row];
  }
}

void FlatTriangle::multiply_transposed(double* vector) const {
  for (const Entry& entry : entries_) vector[entry.column] += entry.value * vector[entry.row];
}

}  // namespace aapdlp
