// PageRank as a feasibility problem, after Applegate et al., "Practical large-scale linear
// programming using primal-dual hybrid gradient" (2021):
//
//     damping * S x + (1 - damping) / n <= x,   sum(x) = 1,   x >= 0,
//
// where S is the adjacency matrix of a Barabasi-Albert graph with its columns scaled to sum to 1.

#include <algorithm>
#include <tuple>
#include <utility>

#include "model/distribute.h"
#include "model/generators/deliver.h"
#include "model/generators/families.h"

namespace aapdlp::generators {
namespace {

constexpr double damping = 0.85;
constexpr std::int64_t edges_per_node = 3;

/// An edge as node `to` sees it.
struct Link {
  std::int64_t to, from;
  double weight = 0;

  bool operator<(const Link& other) const {
    return std::tie(to, from) < std::tie(other.to, other.from);
  }
  bool operator==(const Link&) const = default;
};

/// Each node but node 0 brings `edges_per_node` edges, which are numbered in that order.
std::int64_t source(std::int64_t edge) { return edge / edges_per_node + 1; }

/// An end of a random edge of an earlier node, which picks nodes in proportion to their degree.
/// If that end is a target itself it is drawn again here, so the graph need not be stored.
std::int64_t target(const Random& random, std::int64_t edge) {
  while (source(edge) > 1) {
    const std::int64_t end = random.at(edge).below(2 * edges_per_node * (source(edge) - 1));
    edge = end / 2;
    if (end % 2 == 0) return source(edge);
  }
  return 0;
}

/// The entries of S in the rows of this rank's nodes, in order.
std::vector<Link> transitions(const Comm& comm, const Extent& nodes, const Random& random) {
  std::vector<Link> links;
  comm.collectively([&] {
    links.reserve(2 * edges_per_node * nodes.count);
    const std::int64_t first = edges_per_node * std::max<std::int64_t>(nodes.first - 1, 0);
    const std::int64_t end = edges_per_node * (nodes.first + nodes.count - 1);
    for (std::int64_t edge = first; edge < end; ++edge) {
      const std::int64_t older = target(random, edge);
      links.push_back({source(edge), older});
      links.push_back({older, source(edge)});
    }
  });
  links = deliver(comm, std::move(links), nodes.total);
  std::sort(links.begin(), links.end());
  links.erase(std::unique(links.begin(), links.end()), links.end());

  // Now that a node knows its degree, it tells each neighbour its share.
  for (auto begin = links.begin(); begin != links.end();) {
    const auto end =
        std::find_if(begin, links.end(), [&](const Link& link) { return link.to != begin->to; });
    const double weight = 1 / static_cast<double>(end - begin);
    for (; begin != end; ++begin) *begin = {begin->from, begin->to, weight};
  }
  links = deliver(comm, std::move(links), nodes.total);
  std::sort(links.begin(), links.end());
  return links;
}

}  // namespace

Generated pagerank(const Comm& comm, std::int64_t nonzeros, Random random) {
  // The first few nodes have too few others to pick from, and repeated edges count once.
  const std::int64_t all_nodes = nonzeros / (2 * edges_per_node + 2) + 3;
  require_index_fits(all_nodes + 1, "rows");
  const Extent nodes = even_share(all_nodes, comm.rank(), comm.size());
  const std::vector<Link> links = transitions(comm, nodes, random);

  Lp lp;
  comm.collectively([&] {
    const bool has_sum = comm.rank() == comm.size() - 1;
    const std::size_t entries = links.size() + nodes.count + (has_sum ? all_nodes : 0);
    lp.matrix.index.reserve(entries);
    lp.matrix.value.reserve(entries);
    auto link = links.begin();
    for (std::int64_t node = nodes.first; node < nodes.first + nodes.count; ++node) {
      add_column(lp, 0, 0, infinity);
      add_entry(lp, node, 1);
      for (; link != links.end() && link->to == node; ++link) {
        add_entry(lp, link->from, -damping * link->weight);
      }
      end_row(lp, (1 - damping) / static_cast<double>(all_nodes), infinity);
    }
    if (!has_sum) return;
    for (std::int64_t node = 0; node < all_nodes; ++node) add_entry(lp, node, 1);
    end_row(lp, 1, 1);
  });
  return {std::move(lp), 0.0};
}

}  // namespace aapdlp::generators
