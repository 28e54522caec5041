#include "partition/graph_blocks.h"

#include <limits>

#include "partition/graph.h"

namespace aapdlp {

std::optional<std::vector<int>> graph_blocks(const Problem& problem, int blocks, Index longest,
                                             CutCost cost) {
  // Partitioners count the vertices and the edges of the whole graph in their index type.
  const std::int64_t size =
      2 * problem.nonzeros() + problem.rows().total() + problem.columns().total();
  if (size > std::numeric_limits<Index>::max()) return std::nullopt;
  const Vertices vertices(problem, longest);
  Graph graph = graph_of(problem, vertices, cost);
  const Comm& comm = problem.comm();
  if (comm.any(graph.weights.empty())) return std::nullopt;
  return_freed_memory(problem.k().local_nonzeros());
  std::optional<std::vector<int>> block_of = petsc_blocks(graph, blocks);
  if (!block_of) block_of = scotch_blocks(graph, blocks);
  if (!block_of) return std::nullopt;
  return_freed_memory(problem.k().local_nonzeros());
  return vertices.expand(*block_of);
}

}  // namespace aapdlp
