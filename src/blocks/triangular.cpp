#include "blocks/triangular.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace aapdlp {
namespace {

constexpr int long_column = 8;
/// The flat list is reordered within batches of consecutive columns, which keeps their locality. A
/// batch ends once it has so many entries, and so many for each step on average.
constexpr int least_batch = 4096;
constexpr int least_width = 12;

}  // namespace

void UnitTriangular::assign(const LowerTriangle& lower, std::span<const Index> position) {
  const auto& [start, index, value] = lower;
  std::vector<int> flat_columns;
  std::vector<std::uint32_t> place_in_top(position.size());  // until known, 1 for a member
  top_.clear();
  top_start_.assign(1, 0);
  top_position_.clear();
  for (int column = 0; column < lower.columns(); ++column) {
    if (place_in_top[column] == 0 && start[column + 1] - start[column] < long_column) {
      flat_columns.push_back(column);
      continue;
    }
    place_in_top[column] = static_cast<std::uint32_t>(top_position_.size());
    top_position_.push_back(static_cast<std::uint32_t>(position[column]));
    for (int at = start[column]; at < start[column + 1]; ++at) {
      place_in_top[index[at]] = 1;
      top_.push_back({static_cast<std::uint32_t>(index[at]), static_cast<float>(value[at])});
    }
    top_start_.push_back(static_cast<std::uint32_t>(top_.size()));
  }
  for (TopEntry& entry : top_) entry.row = place_in_top[entry.row];
  top_vector_.resize(top_position_.size());
  assign_flat(lower, flat_columns, position);
}

void UnitTriangular::assign_flat(const LowerTriangle& lower, std::span<const int> columns,
                                 std::span<const Index> position) {
  // Each entry gets the first step after those of all earlier entries in its row or its column.
  // Entries of one step are then independent, in either direction.
  const auto& [start, index, value] = lower;
  flat_.resize(index.size() - top_.size());
  std::vector<int> step_of(flat_.size());
  std::vector<int> free_from(position.size());
  int entries = 0;
  int steps = 0;
  int first_entry = 0;  // of the batch
  int first_step = 0;
  for (const int column : columns) {
    int step = std::max(free_from[column], first_step);
    for (int at = start[column]; at < start[column + 1]; ++at) {
      step_of[entries] = std::max(step, free_from[index[at]]);
      step = free_from[index[at]] = step_of[entries++] + 1;
    }
    steps = std::max(steps, step);
    const int batch = entries - first_entry;
    if (batch >= least_batch && batch / least_width >= steps - first_step) {
      first_step = steps;
      first_entry = entries;
    }
  }

  std::vector<int> next(steps + 1);
  for (const int step : step_of) ++next[step + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  auto step = step_of.begin();
  for (const int column : columns) {
    for (int at = start[column]; at < start[column + 1]; ++at) {
      flat_[next[*step++]++] = {static_cast<std::uint32_t>(position[index[at]]),
                                static_cast<std::uint32_t>(position[column]),
                                static_cast<float>(value[at])};
    }
  }
}

void UnitTriangular::solve_both(double* vector) {
#pragma GCC unroll 4
  for (const FlatEntry& entry : flat_) vector[entry.row] -= entry.value * vector[entry.column];
  for (std::size_t k = 0; k < top_vector_.size(); ++k) top_vector_[k] = vector[top_position_[k]];
  solve_top();
  for (std::size_t k = 0; k < top_vector_.size(); ++k) vector[top_position_[k]] = top_vector_[k];
#pragma GCC unroll 4
  for (std::size_t at = flat_.size(); at > 0; --at) {
    const FlatEntry& entry = flat_[at - 1];
    vector[entry.column] -= entry.value * vector[entry.row];
  }
}

void UnitTriangular::solve_top() {
  double* const v = top_vector_.data();
  const TopEntry* const entries = top_.data();
  for (std::size_t column = 0; column < top_vector_.size(); ++column) {
    const double known = v[column];
    const TopEntry* const end = entries + top_start_[column + 1];
    for (const TopEntry* entry = entries + top_start_[column]; entry != end; ++entry) {
      v[entry->row] -= entry->value * known;
    }
  }
  // The nearest rows have only just been computed, so they are added last.
  for (std::size_t column = top_vector_.size(); column-- > 0;) {
    const TopEntry* const first = entries + top_start_[column];
    const TopEntry* entry = entries + top_start_[column + 1];
    std::array<double, 2> sums{v[column], 0};
    for (; entry - first >= 2; entry -= 2) {
      sums[0] -= entry[-1].value * v[entry[-1].row];
      sums[1] -= entry[-2].value * v[entry[-2].row];
    }
    if (entry != first) sums[0] -= first->value * v[first->row];
    v[column] = sums[0] + sums[1];
  }
}

void UnitTriangular::multiply_transposed(double* vector) const {
  for (const FlatEntry& entry : flat_) vector[entry.column] += entry.value * vector[entry.row];
  for (std::size_t column = 0; column < top_position_.size(); ++column) {
    double sum = 0;
    for (std::uint32_t at = top_start_[column]; at < top_start_[column + 1]; ++at) {
      sum += top_[at].value * vector[top_position_[top_[at].row]];
    }
    vector[top_position_[column]] += sum;
  }
}

}  // namespace aapdlp
