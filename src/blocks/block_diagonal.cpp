#include "blocks/block_diagonal.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace aapdlp {
namespace {

RowGraph graph_of_rows(const SparseRows& columns, Index rows) {
  const SparseRows by_row = transposed(columns, rows);
  RowGraph graph;
  std::vector<Index> seen_by(rows, -1);
  for (Index row = 0; row < rows; ++row) {
    seen_by[row] = row;
    for (std::int64_t k = by_row.start[row]; k < by_row.start[row + 1]; ++k) {
      const Index column = by_row.index[k];
      for (std::int64_t at = columns.start[column]; at < columns.start[column + 1]; ++at) {
        const Index other = columns.index[at];
        if (std::exchange(seen_by[other], row) != row) graph.neighbours.push_back(other);
      }
    }
    graph.start.push_back(std::ssize(graph.neighbours));
  }
  return graph;
}

/// Calls `visit(column, block, entries)` for each piece, with the places of its entries.
template <class Visit>
void for_each_piece(const SparseRows& columns, std::span<const int> block_of, Visit visit) {
  std::vector<std::int64_t> entries;
  const auto block_at = [&](std::int64_t at) { return block_of[columns.index[at]]; };
  for (Index column = 0; column < columns.rows(); ++column) {
    if (columns.length(column) < 2) continue;
    entries.resize(columns.length(column));
    std::iota(entries.begin(), entries.end(), columns.start[column]);
    if (!std::ranges::is_sorted(entries, {}, block_at))
      std::ranges::stable_sort(entries, {}, block_at);
    for (std::size_t first = 0, end = 0; first < entries.size(); first = end) {
      const int block = block_at(entries[first]);
      while (end < entries.size() && block_at(entries[end]) == block) ++end;
      if (block >= 0 && end - first > 1)
        visit(column, block, std::span(entries).subspan(first, end - first));
    }
  }
}

/// Returns how many of the border's rows each block has.
std::vector<int> put_border_last(std::vector<std::vector<Index>>& blocks, const Border& border,
                                 Index rows) {
  std::vector<int> sizes(blocks.size());
  if (border.rows.empty()) return sizes;
  std::vector<bool> in_border(rows);
  for (const Index row : border.rows) in_border[row] = true;
  std::ranges::transform(blocks, sizes.begin(), [&](std::vector<Index>& block) {
    const auto is_eliminated = [&](Index row) { return !in_border[row]; };
    return static_cast<int>(block.end() -
                            std::stable_partition(block.begin(), block.end(), is_eliminated));
  });
  return sizes;
}

}  // namespace

BlockDiagonal::BlockDiagonal(const SparseRows& columns, std::span<const Index> row_lengths,
                             RowRange inequalities, const BlockTuning& tuning, Border border)
    : tuning_(tuning), border_(std::move(border)), scale_(row_lengths.size() + border_.ghosts) {
  const auto rows = static_cast<Index>(scale_.size());
  std::vector<std::vector<Index>> blocks =
      choose_blocks(graph_of_rows(columns, rows), inequalities, tuning);
  const std::vector<int> border_sizes = put_border_last(blocks, border_, rows);
  std::vector<int> block_of(rows, -1);
  std::vector<int> place(rows);
  for (int block = 0; block < std::ssize(blocks); ++block) {
    for (int k = 0; k < std::ssize(blocks[block]); ++k) {
      block_of[blocks[block][k]] = block;
      place[blocks[block][k]] = k;
    }
  }

  std::vector<Index> next_piece(blocks.size() + 1);
  std::vector<std::int64_t> next_entry(blocks.size() + 1);
  for_each_piece(columns, block_of, [&](Index, int block, std::span<const std::int64_t> entries) {
    ++next_piece[block + 1];
    next_entry[block + 1] += std::ssize(entries);
  });
  std::partial_sum(next_piece.begin(), next_piece.end(), next_piece.begin());
  std::partial_sum(next_entry.begin(), next_entry.end(), next_entry.begin());
  column_of_piece_.resize(next_piece.back());
  pieces_.start.resize(next_piece.back() + 1);
  pieces_.index.resize(next_entry.back());
  pieces_.value.resize(next_entry.back());
  for_each_piece(columns, block_of,
                 [&](Index column, int block, std::span<const std::int64_t> entries) {
                   for (const std::int64_t at : entries) {
                     pieces_.index[next_entry[block]] = columns.index[at];
                     pieces_.value[next_entry[block]++] = columns.value[at];
                   }
                   column_of_piece_[next_piece[block]] = column;
                   pieces_.start[++next_piece[block]] = next_entry[block];
                 });

  blocks_.reserve(blocks.size());
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    // The factor's entries are counted in an int.
    const std::int64_t most = std::numeric_limits<int>::max() / std::ssize(blocks[block]);
    const std::int64_t fill = border_sizes[block] > 0 ? tuning.fill_if_joined : tuning.fill;
    std::vector<int> allowances;
    allowances.reserve(blocks[block].size());
    for (const Index row : blocks[block]) {
      const Index length = row < std::ssize(row_lengths) ? row_lengths[row] : 1;
      allowances.push_back(static_cast<int>(std::min(fill * length, most)));
    }
    blocks_.emplace_back(std::move(blocks[block]), border_sizes[block], std::move(allowances),
                         place, pieces_, block > 0 ? next_piece[block - 1] : 0, next_piece[block]);
  }
}

bool BlockDiagonal::factorise(std::span<const double> weights, std::span<double> diagonal,
                              std::span<const double> units, FactorWork& work) {
  for (Index piece = 0; piece < pieces_.rows(); ++piece) {
    for (std::int64_t at = pieces_.start[piece]; at < pieces_.start[piece + 1]; ++at) {
      diagonal[pieces_.index[at]] += weights[piece] * pieces_.value[at] * pieces_.value[at];
    }
  }
  for (double& entry : diagonal) entry *= 1 + tuning_.diagonal_shift;
  // These scales stay for the rows that are in no block.
  if (!scales_of_pivots(diagonal.first(diagonal.size() - border_.ghosts), scale_)) return false;
  for (const Index row : border_.rows) scale_[row] = static_cast<float>(units[row]);
  for (BlockFactor& block : blocks_) {
    if (!block.factorise(weights, diagonal, units, scale_, tuning_, work)) return false;
  }
  collect_complement(diagonal, units);
  return true;
}

void BlockDiagonal::collect_complement(std::span<const double> diagonal,
                                       std::span<const double> units) {
  complement_.clear();
  const std::vector<Index>& border = border_.rows;
  std::vector<bool> is_in_block(border.size());
  for (BlockFactor& block : blocks_) {
    std::vector<int> places;
    for (const Index row : block.border()) {
      places.push_back(static_cast<int>(std::ranges::lower_bound(border, row) - border.begin()));
      is_in_block[places.back()] = true;
    }
    for (const auto& [row, column, value] : block.take_complement())
      complement_.push_back({places[row], places[column], value});
  }
  for (int k = 0; k < std::ssize(border); ++k) {
    const Index row = border[k];
    if (!is_in_block[k]) complement_.push_back({k, k, diagonal[row] * units[row] * units[row]});
  }
}

// A block with no border is finished at once, while it is in the cache.
void BlockDiagonal::solve_forward(double* vector) {
  for (BlockFactor& block : blocks_) {
    block.solve_forward(vector);
    if (block.border().empty()) block.solve_backward(vector);
  }
}

void BlockDiagonal::solve_backward(double* vector) {
  for (BlockFactor& block : blocks_) {
    if (!block.border().empty()) block.solve_backward(vector);
  }
}

void BlockDiagonal::multiply_transposed(double* vector) {
  for (BlockFactor& block : blocks_) block.multiply_transposed(vector);
}

std::int64_t BlockDiagonal::fill() const {
  std::int64_t entries = 0;
  for (const BlockFactor& block : blocks_) entries += static_cast<std::int64_t>(block.size());
  return entries;
}

}  // namespace aapdlp
