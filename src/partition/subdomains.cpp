#include "partition/subdomains.h"

#include <limits>

#include "partition/graph.h"

namespace aapdlp {

std::optional<std::vector<int>> graph_subdomains(const Problem& problem, int subdomains,
                                                 Index longest, std::int64_t weight_of_equality) {
  // Partitioners count the vertices and the edges of the whole graph in their index type.
  const std::int64_t size =
      2 * problem.nonzeros() + problem.rows().total() + problem.columns().total();
  if (size > std::numeric_limits<Index>::max()) return std::nullopt;
  const Vertices vertices(problem, longest);
  const Comm& comm = problem.comm();
  if (vertices.split().total() < comm.size()) return std::nullopt;
  const Dealing dealing(comm, vertices.split());
  Graph graph = graph_of(problem, vertices, dealing, weight_of_equality);
  return_freed_memory(problem.k().local_nonzeros());
  std::optional<std::vector<int>> subdomain_of = petsc_subdomains(graph, subdomains);
  if (!subdomain_of) subdomain_of = scotch_subdomains(graph, subdomains);
  if (!subdomain_of) return std::nullopt;
  return_freed_memory(problem.k().local_nonzeros());
  return vertices.expand(dealing.take_back(*subdomain_of));
}

}  // namespace aapdlp
