// Commodities flow through one network at least cost. Each has a block of balance rows; a row for
// each arc limits their joint flow; and a few dense budget rows reach across all blocks. Supplies
// and limits come from a hidden flow, which makes the model feasible.

#include <array>
#include <cmath>
#include <utility>

#include "model/distribute.h"
#include "model/generators/families.h"

namespace aapdlp::generators {
namespace {

constexpr std::int64_t arcs_per_node = 4;
constexpr std::int64_t budgets = 4;
constexpr std::int64_t budget_stride = 17;  // a budget row has every 17th column
constexpr unsigned flow_bits = 8;

enum NetworkStream { flow_stream, toll_stream, cost_stream, capacity_stream, usage_stream };

/// A grid wrapped into a torus. Columns are numbered by commodity, then node, then direction.
struct Network {
  std::int64_t commodities, nodes;
  Random random;

  [[nodiscard]] std::int64_t arcs() const { return nodes * arcs_per_node; }
  [[nodiscard]] std::int64_t columns() const { return commodities * arcs(); }
  [[nodiscard]] std::int64_t balances() const { return commodities * nodes; }

  [[nodiscard]] double hidden_flow(std::int64_t column) const {
    Random stream = random.at(flow_stream).at(column);
    return stream.one_in(4) ? stream.between(1, 5, flow_bits) : 0;
  }

  /// Mostly the arc's, so that commodities compete for the same arcs.
  [[nodiscard]] double cost(std::int64_t column) const {
    return random.at(toll_stream).at(column % arcs()).between(1, 10, 16) +
           random.at(cost_stream).at(column).between(0, 1, 16);
  }

  [[nodiscard]] std::int64_t row_length(std::int64_t row) const {
    if (row < balances()) return 2 * arcs_per_node;
    return row < balances() + arcs() ? commodities : columns() / budget_stride + 1;
  }

  /// Adds an entry, and returns what the hidden flow makes of it.
  double add(Lp& lp, std::int64_t column, double value) const {
    add_entry(lp, column, value);
    return value * hidden_flow(column);
  }

  void add_balance(Lp& lp, std::int64_t commodity, std::int64_t node) const {
    const std::int64_t width = std::llround(std::sqrt(static_cast<double>(nodes)));
    const std::array<std::int64_t, arcs_per_node> steps{1, nodes - 1, width, nodes - width};
    double supply = 0;
    for (std::int64_t direction = 0; direction < arcs_per_node; ++direction) {
      const std::int64_t base = commodity * arcs() + direction;
      const std::int64_t behind = (node + nodes - steps.at(direction)) % nodes;
      supply += add(lp, base + node * arcs_per_node, 1);
      supply += add(lp, base + behind * arcs_per_node, -1);
    }
    end_row(lp, supply, supply);
  }

  void add_capacity(Lp& lp, std::int64_t arc) const {
    double flow = 0;
    for (std::int64_t j = arc; j < columns(); j += arcs()) flow += add(lp, j, 1);
    end_row(lp, -infinity, flow + random.at(capacity_stream).at(arc).between(0.5, 2, flow_bits));
  }

  void add_budget(Lp& lp, std::int64_t budget) const {
    double spent = 0;
    for (std::int64_t j = budget; j < columns(); j += budget_stride) {
      spent += add(lp, j, random.at(usage_stream).at(j).between(0.5, 1.5, flow_bits));
    }
    end_row(lp, -infinity, spent);
  }
};

}  // namespace

Generated multicommodity(const Comm& comm, std::int64_t nonzeros, Random random) {
  constexpr double entries_per_column = 3 + double{budgets} / budget_stride;
  const double balances = static_cast<double>(nonzeros) / entries_per_column / arcs_per_node;
  const auto commodities = static_cast<std::int64_t>(std::sqrt(std::sqrt(balances)));
  const Network network{commodities, std::llround(balances / static_cast<double>(commodities)),
                        random};
  require_index_fits(network.columns(), "columns");

  Lp lp;
  const Extent columns = even_share(network.columns(), comm.rank(), comm.size());
  const Extent rows = share_rows(
      comm, network.balances() + network.arcs() + budgets,
      [&](std::int64_t i) { return network.row_length(i); }, lp.matrix);
  comm.collectively([&] {
    for (std::int64_t j = columns.first; j < columns.first + columns.count; ++j) {
      add_column(lp, network.cost(j), 0, infinity);
    }
    for (std::int64_t i = rows.first; i < rows.first + rows.count; ++i) {
      const std::int64_t arc = i - network.balances();
      if (arc < 0) {
        network.add_balance(lp, i / network.nodes, i % network.nodes);
      } else if (arc < network.arcs()) {
        network.add_capacity(lp, arc);
      } else {
        network.add_budget(lp, arc - network.arcs());
      }
    }
  });
  return {std::move(lp), std::nullopt};
}

}  // namespace aapdlp::generators
