#include "partition/graph.h"

#include <algorithm>
#include <numeric>

#include "parallel/all_to_all.h"

namespace aapdlp {

Graph graph_of(const Problem& problem, const Vertices& vertices, std::int64_t weight_of_equality) {
  constexpr std::int64_t largest_total_weight = 1 << 30;
  const Split& split = vertices.split();
  const auto first = static_cast<Index>(split.first());
  Graph graph{problem.comm(), split.total()};

  const std::int64_t rows_and_columns = problem.rows().total() + problem.columns().total();
  const std::int64_t most_work = 4 * problem.nonzeros() + work_of_an_update * rows_and_columns;
  const std::int64_t unit = most_work / largest_total_weight + 1;
  for (const std::int64_t work : vertices.work())
    graph.weights.push_back(static_cast<Index>(std::max<std::int64_t>(work / unit, 1)));

  const auto of_equality = static_cast<Index>(std::clamp<std::int64_t>(
      largest_total_weight / (2 * problem.nonzeros() + 1), 1, weight_of_equality));
  const auto weight_in = [&](Index row) -> Index {
    const std::size_t i = problem.layout().columns + row;
    return problem.vectors().lower[i] == problem.vectors().upper[i] ? of_equality : 1;
  };
  struct Edge {
    Index from, to, weight;
  };
  const Buffer<Edge> of_columns = all_to_all<Edge>(graph.comm, [&](auto send) {
    vertices.for_each_edge([&](Index row, Index of_row, Index of_column) {
      send(split.owner(of_column), Edge{of_column, of_row, weight_in(row)});
    });
  });
  const auto for_each_own_edge = [&](auto visit) {
    std::ranges::for_each(of_columns, visit);
    vertices.for_each_edge([&](Index row, Index of_row, Index of_column) {
      visit(Edge{of_row, of_column, weight_in(row)});
    });
  };

  std::vector<Index>& start = graph.start;
  start.resize(split.count() + 1);
  for_each_own_edge([&](const Edge& edge) { ++start[edge.from - first + 1]; });
  std::partial_sum(start.begin(), start.end(), start.begin());
  graph.neighbours.resize(start.back());
  graph.has_edge_weights = weight_of_equality > 1;
  if (graph.has_edge_weights) graph.edge_weights.resize(start.back());
  std::vector<Index> next = start;
  for_each_own_edge([&](const Edge& edge) {
    const Index at = next[edge.from - first]++;
    graph.neighbours[at] = edge.to;
    if (graph.has_edge_weights) graph.edge_weights[at] = edge.weight;
  });
  return graph;
}

}  // namespace aapdlp
