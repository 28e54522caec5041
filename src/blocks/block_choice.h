#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "blocks/block_tuning.h"
#include "parallel/index.h"

namespace aapdlp {

/// Rows, and for each the other rows with which it shares a column.
struct RowGraph {
  std::vector<std::int64_t> start{0};
  std::vector<Index> neighbours;

  [[nodiscard]] Index rows() const { return static_cast<Index>(start.size() - 1); }
  [[nodiscard]] std::span<const Index> of(Index row) const {
    return {neighbours.data() + start[row], neighbours.data() + start[row + 1]};
  }
};

/// Consecutive rows.
struct RowRange {
  Index first = 0, end = 0;
};

/// Throws std::length_error if a block's matrix has too many entries to be counted in an int.
void require_block_fits(std::int64_t entries);

/// Groups the rows into blocks of at most `tuning.most_rows`, each listed in its order of
/// elimination (approximate minimum degree). Connected rows stay together if they can, and are
/// otherwise cut along the levels of a breadth-first search. A row that is left without a neighbour
/// is in no block. Most inequalities are slack at the optimum, so their links are the first to be
/// cut.
[[nodiscard]] std::vector<std::vector<Index>> choose_blocks(const RowGraph& graph,
                                                            RowRange inequalities,
                                                            const BlockTuning& tuning);

}  // namespace aapdlp
