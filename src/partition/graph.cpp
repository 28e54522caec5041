#include "partition/graph.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "parallel/all_to_all.h"

namespace aapdlp {

Graph graph_of(const Problem& problem, Index longest, CutCost cost) {
  const Comm& comm = problem.comm();
  const Matrix& k = problem.k();
  const std::span<const Index> lengths = problem.lengths();
  const Split vertices(comm, lengths.size());
  const Index columns = k.local_columns();
  const auto first = static_cast<Index>(vertices.first());

  constexpr std::int64_t largest_total_weight = 1 << 30;
  constexpr std::int64_t weight_of_equality = 100;
  constexpr Index is_long = -1;
  std::vector<Index> vertex_of_column(k.ghosted_size());
  for (Index j = 0; j < columns; ++j)
    vertex_of_column[j] = lengths[j] > longest ? is_long : first + j;
  k.fetch_ghosts(vertex_of_column);
  const auto for_each_edge = [&](auto visit) {
    for (Index row = 0; row < k.local_rows(); ++row) {
      if (k.length(row) > longest) continue;
      k.for_each_entry_in_order(row, [&](Index local, double) {
        if (vertex_of_column[local] != is_long) visit(columns + row, vertex_of_column[local]);
      });
    }
  };
  const auto of_equality = static_cast<Index>(std::clamp<std::int64_t>(
      largest_total_weight / (2 * problem.nonzeros() + 1), 1, weight_of_equality));
  const auto weight_in = [&](Index row) -> Index {
    return problem.vectors().lower[row] == problem.vectors().upper[row] ? of_equality : 1;
  };
  using Edge = std::array<Index, 3>;
  const Buffer<Edge> of_columns = all_to_all<Edge>(comm, [&](auto send) {
    for_each_edge([&](Index row, Index column) {
      send(vertices.owner(column), Edge{column, first + row, weight_in(row)});
    });
  });

  Graph graph{comm, vertices.total()};
  std::vector<Index>& start = graph.start;
  start.resize(lengths.size() + 1);
  for (const Edge& edge : of_columns) ++start[edge[0] - first + 1];
  for_each_edge([&](Index row, Index) { ++start[row + 1]; });
  const std::int64_t most_work = 4 * problem.nonzeros() + work_of_an_update * graph.vertices;
  const std::int64_t unit = most_work / largest_total_weight + 1;
  for (std::size_t v = 0; v < lengths.size(); ++v) {
    // A neighbour of a split row or column also computes its entry of their partial sum.
    const Index entries = lengths[v] > longest ? std::min<Index>(lengths[v], comm.size())
                                               : 2 * lengths[v] - start[v + 1];
    graph.weights.push_back(
        static_cast<Index>(std::max<std::int64_t>((entries + work_of_an_update) / unit, 1)));
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  graph.neighbours.resize(start.back());
  std::vector<Index> next = start;
  graph.has_edge_weights = cost == CutCost::coupling;
  if (graph.has_edge_weights) graph.edge_weights.resize(start.back());
  const auto add = [&](Index vertex, Index neighbour, Index weight) {
    if (graph.has_edge_weights) graph.edge_weights[next[vertex]] = weight;
    graph.neighbours[next[vertex]++] = neighbour;
  };
  for (const Edge& edge : of_columns) add(edge[0] - first, edge[1], edge[2]);
  for_each_edge([&](Index row, Index column) { add(row, column, weight_in(row)); });
  return graph;
}

}  // namespace aapdlp
