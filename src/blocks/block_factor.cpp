#include "blocks/block_factor.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "blocks/block_choice.h"
#include "parallel/vector_loops.h"

namespace aapdlp {
namespace {

/// Calls `visit(piece, a, b)` for the places of each two entries of each piece.
template <class Visit>
void for_each_pair(const SparseRows& pieces, Index first, Index end, Visit visit) {
  for (Index piece = first; piece < end; ++piece) {
    for (std::int64_t a = pieces.start[piece] + 1; a < pieces.start[piece + 1]; ++a) {
      for (std::int64_t b = pieces.start[piece]; b < a; ++b) visit(piece, a, b);
    }
  }
}

}  // namespace

bool scales_of_pivots(std::span<const double> pivots, std::span<float> scales) {
  const auto [out_of_range] =
      sums_over(0, pivots.size(), [pivot = pivots.data(), to = scales.data()](std::size_t i) {
        using Limits = std::numeric_limits<float>;
        const double scale = 1 / std::sqrt(pivot[i]);
        const bool fits = scale >= Limits::min() && scale <= Limits::max();
        to[i] = static_cast<float>(fits ? scale : 1);
        return std::array{fits ? 0.0 : 1.0};
      });
  return out_of_range == 0;
}

BlockFactor::BlockFactor(std::vector<Index> rows, int border, std::vector<int> allowances,
                         std::span<const int> place, const SparseRows& pieces, Index first_piece,
                         Index end_piece)
    : rows_(std::move(rows)),
      border_(border),
      allowances_(std::move(allowances)),
      pieces_(pieces),
      first_piece_(first_piece),
      end_piece_(end_piece) {
  // Sort the pairs by the column of the lower triangle that they fall in.
  const int size = static_cast<int>(rows_.size());
  const auto for_each_position = [&](auto visit) {
    for_each_pair(pieces, first_piece, end_piece, [&](Index, std::int64_t a, std::int64_t b) {
      const auto [column, row] = std::minmax(place[pieces.index[a]], place[pieces.index[b]]);
      visit(row, column);
    });
  };
  std::vector<std::int64_t> next(size + 1);
  for_each_position([&](int, int column) { ++next[column + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  require_block_fits(next.back());
  struct Pair {
    int row, number;
  };
  std::vector<Pair> pairs(next.back());
  int number = 0;
  for_each_position([&](int row, int column) { pairs[next[column]++] = {row, number++}; });

  // Pairs in the same position share a slot.
  slots_.resize(pairs.size());
  std::vector<int>& index = matrix_.index;
  std::vector<int> slot_of_row(size, -1);
  for (int column = 0, at = 0; column < size; ++column) {
    for (const int first_slot = static_cast<int>(index.size()); at < next[column]; ++at) {
      int& slot = slot_of_row[pairs[at].row];
      if (slot < first_slot) {
        slot = static_cast<int>(index.size());
        index.push_back(pairs[at].row);
      }
      slots_[pairs[at].number] = slot;
    }
    matrix_.end_column();
  }
  index.shrink_to_fit();
  matrix_.start.shrink_to_fit();
}

void BlockFactor::assemble(std::span<const double> weights, std::span<const double> units) {
  matrix_.value.assign(matrix_.index.size(), 0);
  const auto in_units = [&](std::int64_t at) {
    return pieces_.value[at] * units[pieces_.index[at]];
  };
  for_each_pair(pieces_, first_piece_, end_piece_,
                [&, slot = slots_.data()](Index piece, std::int64_t a, std::int64_t b) mutable {
                  matrix_.value[*slot++] += weights[piece] * in_units(a) * in_units(b);
                });
}

bool BlockFactor::factorise(std::span<const double> weights, std::span<const double> diagonal,
                            std::span<const double> units, std::span<float> scale,
                            const BlockTuning& tuning, FactorWork& work) {
  const std::size_t size = rows_.size();
  Buffer<double> unit(size);
  Buffer<double> pivots(size);
  for (std::size_t k = 0; k < size; ++k) {
    unit[k] = units[rows_[k]];
    pivots[k] = diagonal[rows_[k]] * unit[k] * unit[k];
  }
  assemble(weights, units);
  std::optional<PartialFactor> partial =
      eliminate_short_columns(matrix_, pivots, allowances_, border_, tuning);
  matrix_.value = std::vector<double>();
  if (!partial) return false;
  const std::vector<int>& trailing = partial->trailing;
  std::vector<double> trailing_diagonal(trailing.size());
  std::ranges::transform(trailing, trailing_diagonal.begin(), [&](int k) { return pivots[k]; });

  // L is scaled by S as it was rounded, so that this rounding changes only the pivots.
  Buffer<float> scales(size);
  for_each_index(0, size, [pivot = pivots.data(), of = unit.data()](std::size_t k) {
    pivot[k] /= of[k] * of[k];
  });
  for (std::size_t k = size - border_; k < size; ++k) pivots[k] = 1 / (unit[k] * unit[k]);
  if (!scales_of_pivots(pivots, scales)) return false;
  Buffer<double> roots = std::move(pivots);
  for (std::size_t k = 0; k < size; ++k) {
    scale[rows_[k]] = scales[k];
    roots[k] = scales[k] / unit[k];
  }
  flat_.assign(std::exchange(partial->lower, {}), roots, rows_);
  trailing_rows_.resize(trailing.size() - border_);
  for (std::size_t k = 0; k < trailing_rows_.size(); ++k)
    trailing_rows_[k] = {rows_[trailing[k]], 1 / roots[trailing[k]]};
  return factorise_trailing(std::move(*partial), std::move(trailing_diagonal), tuning, work);
}

bool BlockFactor::factorise_trailing(PartialFactor partial, std::vector<double> diagonal,
                                     const BlockTuning& tuning, FactorWork& work) {
  // Columns of the identity fill the last panel before the border.
  LowerTriangle& matrix = partial.complement;
  const auto eliminated = static_cast<int>(trailing_rows_.size());
  if (const int padding = first_border() - eliminated; border_ > 0 && padding > 0) {
    for (int& row : matrix.index) row += row >= eliminated ? padding : 0;
    const int start = matrix.start[eliminated];
    matrix.start.insert(matrix.start.begin() + eliminated, padding, start);
    diagonal.insert(diagonal.begin() + eliminated, padding, 1);
    partial.allowances.insert(partial.allowances.begin() + eliminated, padding, 0);
  }
  trailing_vector_.assign(first_border() + PanelFactor::padded(border_), 0);
  return trailing_.factorise(matrix, std::move(diagonal), partial.allowances, first_border(),
                             tuning, work);
}

void BlockFactor::read_border(const double* vector) {
  std::ranges::transform(border(), trailing_vector_.begin() + first_border(),
                         [vector](Index row) { return vector[row]; });
}

void BlockFactor::solve_forward(double* vector) {
  flat_.solve(vector);
  double* const trailing = trailing_vector_.data();
  for (std::size_t k = 0; const auto& [row, to_units] : trailing_rows_)
    trailing[k++] = vector[row] * to_units;
  read_border(vector);
  trailing_.solve_forward(trailing);
  for (int k = first_border(); const Index row : border()) vector[row] = trailing[k++];
}

void BlockFactor::solve_backward(double* vector) {
  double* const trailing = trailing_vector_.data();
  read_border(vector);
  trailing_.solve_backward(trailing);
  for (std::size_t k = 0; const auto& [row, to_units] : trailing_rows_)
    vector[row] = trailing[k++] * to_units;
  flat_.solve_transposed(vector);
}

void BlockFactor::multiply_transposed(double* vector) {
  flat_.multiply_transposed(vector);
  double* const trailing = trailing_vector_.data();
  for (std::size_t k = 0; const auto& [row, to_units] : trailing_rows_)
    trailing[k++] = vector[row] / to_units;
  read_border(vector);
  trailing_.multiply_transposed(trailing);
  for (std::size_t k = 0; const TrailingRow& trailing_row : trailing_rows_)
    vector[trailing_row.row] = trailing[k++];
}

}  // namespace aapdlp
