#include "blocks/block_factor.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "blocks/dissection.h"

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

std::optional<float> scale_of_pivot(double pivot) {
  const auto scale = static_cast<float>(1 / std::sqrt(pivot));
  return std::isnormal(scale) ? std::optional(scale) : std::nullopt;
}

BlockFactor::BlockFactor(std::vector<Index> rows, std::vector<int> allowances,
                         std::span<const int> place, const SparseRows& pieces, Index first_piece,
                         Index end_piece)
    : rows_(std::move(rows)),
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
    matrix_.start.push_back(static_cast<int>(index.size()));
  }
}

bool BlockFactor::factorise(std::span<const double> weights, std::span<const double> diagonal,
                            std::span<const double> units, std::span<float> scale) {
  matrix_.value.assign(matrix_.index.size(), 0);
  const auto in_units = [&](std::int64_t at) {
    return pieces_.value[at] * units[pieces_.index[at]];
  };
  for_each_pair(pieces_, first_piece_, end_piece_,
                [&, slot = slots_.data()](Index piece, std::int64_t a, std::int64_t b) mutable {
                  matrix_.value[*slot++] += weights[piece] * in_units(a) * in_units(b);
                });
  std::vector<double> pivots(rows_.size());
  std::ranges::transform(rows_, pivots.begin(),
                         [&](Index row) { return diagonal[row] * units[row] * units[row]; });
  std::optional<LowerTriangle> factor = incomplete_cholesky(matrix_, pivots, allowances_);
  matrix_.value = std::vector<double>();
  if (!factor) return false;

  // L is scaled by S as it was rounded, so that this rounding changes only the pivots.
  std::vector<double>& roots = pivots;
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const double unit = units[rows_[k]];
    const std::optional<float> of_row = scale_of_pivot(pivots[k] / (unit * unit));
    if (!of_row) return false;
    scale[rows_[k]] = *of_row;
    roots[k] = *of_row / unit;
  }
  for (int column = 0; column < factor->columns(); ++column) {
    const double inverse = 1 / roots[column];
    for (int at = factor->start[column]; at < factor->start[column + 1]; ++at) {
      factor->value[at] *= roots[factor->index[at]] * inverse;
    }
  }
  lower_.assign(*factor, rows_);
  return true;
}

}  // namespace aapdlp
