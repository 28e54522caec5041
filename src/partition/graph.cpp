#include "partition/graph.h"

#include <algorithm>
#include <numeric>

#include "parallel/all_to_all.h"

namespace aapdlp {
namespace {

struct Neighbour {
  Index vertex, weight;
};

/// Writes each vertex's neighbours in ascending order, with one edge for all to the same one.
void join_parallel_edges(Buffer<Neighbour>& neighbours, Graph& graph) {
  graph.neighbours.reserve(neighbours.size());
  graph.edge_weights.reserve(neighbours.size());
  auto first = neighbours.begin();
  for (std::size_t vertex = 1; vertex < graph.start.size(); ++vertex) {
    const auto end = neighbours.begin() + graph.start[vertex];
    std::ranges::sort(first, end, {}, &Neighbour::vertex);
    for (auto next = first; next != end; ++next) {
      if (next != first && next->vertex == graph.neighbours.back()) {
        graph.edge_weights.back() += next->weight;
      } else {
        graph.neighbours.push_back(next->vertex);
        graph.edge_weights.push_back(next->weight);
      }
    }
    graph.start[vertex] = static_cast<Index>(graph.neighbours.size());
    first = end;
  }
}

}  // namespace

Graph graph_of(const Problem& problem, const Vertices& vertices, const Dealing& dealing,
               std::int64_t weight_of_equality) {
  constexpr std::int64_t largest_total_weight = 1 << 30;
  const Split& split = dealing.split();
  const auto first = static_cast<Index>(split.first());
  Graph graph{problem.comm(), split.total()};

  const std::int64_t rows_and_columns = problem.rows().total() + problem.columns().total();
  const std::int64_t most_work = 4 * problem.nonzeros() + work_of_an_update * rows_and_columns;
  const std::int64_t unit = most_work / largest_total_weight + 1;
  for (const std::int64_t work : vertices.work())
    graph.weights.push_back(static_cast<Index>(std::max<std::int64_t>(work / unit, 1)));
  graph.weights = dealing.deal(graph.weights);

  const auto of_equality = static_cast<Index>(std::clamp<std::int64_t>(
      largest_total_weight / (2 * problem.nonzeros() + 1), 1, weight_of_equality));
  const auto weight_in = [&](Index row) { return vertices.is_equality(row) ? of_equality : 1; };
  struct Edge {
    Index from, to, weight;
  };
  const Buffer<Edge> edges = all_to_all<Edge>(graph.comm, [&](auto send) {
    vertices.for_each_edge([&](Index row, Index of_row, Index of_column) {
      const Index a = dealing.number_of(of_row);
      const Index b = dealing.number_of(of_column);
      send(dealing.rank_of(of_row), Edge{a, b, weight_in(row)});
      send(dealing.rank_of(of_column), Edge{b, a, weight_in(row)});
    });
  });

  std::vector<Index>& start = graph.start;
  start.resize(split.count() + 1);
  for (const Edge& edge : edges) ++start[edge.from - first + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  Buffer<Neighbour> neighbours(start.back());
  std::vector<Index> next = start;
  for (const Edge& edge : edges) neighbours[next[edge.from - first]++] = {edge.to, edge.weight};
  join_parallel_edges(neighbours, graph);
  return graph;
}

}  // namespace aapdlp
