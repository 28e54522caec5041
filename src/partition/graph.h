#pragma once

#include <optional>
#include <vector>

#include "partition/dealing.h"
#include "partition/subdomains.h"
#include "partition/vertices.h"

// The bipartite graph of a matrix, and the libraries that can cut it. Every call is collective.

namespace aapdlp {

/// The vertices that are dealt to a rank, with global neighbours.
struct Graph {
  Comm comm;
  std::int64_t vertices = 0;  ///< on all ranks
  std::vector<Index> start = {}, neighbours = {};
  std::vector<Index> weights = {};  ///< in proportion to each vertex's work; their sum fits 32 bits
  std::vector<Index> edge_weights = {};  ///< beside `neighbours`; their sum fits too
};

[[nodiscard]] Graph graph_of(const Problem& problem, const Vertices& vertices,
                             const Dealing& dealing, std::int64_t weight_of_equality);

// Each gives every vertex's subdomain, or nothing if this build lacks the library.

/// By PT-Scotch 7. It is called directly, since only its own interface can make it deterministic.
[[nodiscard]] std::optional<std::vector<int>> scotch_subdomains(Graph& graph, int subdomains);
/// By MatPartitioning, with the type of `-mat_partitioning_type` or else with ParMETIS.
[[nodiscard]] std::optional<std::vector<int>> petsc_subdomains(const Graph& graph, int subdomains);

}  // namespace aapdlp
