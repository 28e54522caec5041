#pragma once

#include <optional>
#include <vector>

#include "problem/problem.h"

namespace aapdlp {

/// What it costs to cut an entry.
enum class CutCost {
  traffic,  ///< all alike
  /// More in an equality. The block preconditioner loses much by such a cut, and little by that of
  /// an inequality, which is slack more often than not.
  coupling
};

/// Cuts the bipartite graph of rows and columns into `blocks` blocks of about equal work, with few
/// entries between them. Blocks with near numbers tend to be neighbours. Rows and columns longer
/// than `longest` are left without edges. Returns the block of each, laid out as a Point, or
/// nothing if there is no partitioner, or a rank has no vertex. Collective.
[[nodiscard]] std::optional<std::vector<int>> graph_blocks(const Problem& problem, int blocks,
                                                           Index longest,
                                                           CutCost cost = CutCost::traffic);

}  // namespace aapdlp
