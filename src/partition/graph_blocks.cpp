#include "partition/graph_blocks.h"

#include <limits>

#include "partition/graph.h"

namespace aapdlp {

std::optional<std::vector<int>> graph_blocks(const Problem& problem, int blocks, Index longest,
                                             CutCost cost) {
  // Partitioners count the vertices and the edges of the whole graph in their index type.
  const std::int64_t size =
      2 * problem.nonzeros() + problem.rows().total() + problem.columns().total();
  if (size > std::numeric_limits<Index>::max() || problem.comm().any(problem.layout().size() == 0))
    return std::nullopt;
  Graph graph = graph_of(problem, longest, cost);
  if (!problem.comm().any(!graph.neighbours.empty())) return std::nullopt;
  if (auto block_of = petsc_blocks(graph, blocks)) return block_of;
  return scotch_blocks(graph, blocks);
}

}  // namespace aapdlp
