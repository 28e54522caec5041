// Transport and flow models that lack an optimum, by a margin or by rounding alone.

#include <algorithm>
#include <numeric>

#include "ordinary/builder.h"
#include "ordinary/families.h"

namespace aapdlp::test::ordinary {
namespace {

/// The balance of each node, as inflow less outflow.
struct Network {
  Lp lp;
  std::vector<Terms> balances;

  explicit Network(int nodes) : balances(nodes) {}

  void add_arc(int from, int to, double cost, double capacity = infinity) {
    const Index flow = add_column(lp, cost, 0, capacity);
    balances[from].emplace_back(flow, -1);
    balances[to].emplace_back(flow, 1);
  }
};

int other_node(Random& random, int node, int nodes) {
  return (node + 1 + draw_index(random, nodes - 1)) % nodes;
}

/// Shares of one, as float32 or eight decimals leave them.
std::vector<double> inexact_shares(Random& random, int count, bool single_precision) {
  std::vector<double> shares(count);
  for (double& share : shares) share = draw(random, 0.05, 1, 9);
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) {
    share = single_precision ? static_cast<float>(share / total) : rounded(share / total, 8);
  }
  return shares;
}

/// Supplies and demands whose totals differ by rounding, and never by less than 5e-9.
std::pair<std::vector<double>, std::vector<double>> inexact_sides(Random& random, int count) {
  const bool single_precision = !random.one_in(3);
  for (;;) {
    const std::vector<double> supply = inexact_shares(random, count, single_precision);
    const std::vector<double> demand = inexact_shares(random, count, single_precision);
    const double excess = std::accumulate(supply.begin(), supply.end(), 0.0) -
                          std::accumulate(demand.begin(), demand.end(), 0.0);
    if (std::abs(excess) >= 5e-9) return {supply, demand};
  }
}

}  // namespace

/// The customers of one region reach only its plants, whose supply is 1 + margin times their
/// demand. Those plants serve others too, and the total supply is ample.
Instance short_supply(Recipe recipe) {
  Random& random = recipe.random;
  const int plants = recipe.size / 4 + 2;
  const int customers = recipe.size - plants;
  const int region = 2 + draw_index(random, plants / 2);
  const double unit = one_of(random, {1, 50, 2000});
  const bool exact_delivery = random.one_in(2);
  Lp lp;
  std::vector<Terms> shipped(plants);
  std::vector<double> planned(plants);
  for (int customer = 0; customer < customers; ++customer) {
    const int home = customer % plants;
    const double demand = unit * draw(random, 1, 20, 1);
    planned[home] += demand;
    Terms received;
    for (int route = 0; route < 4; ++route) {
      const int plant = route == 0 ? home : draw_index(random, home < region ? region : plants);
      const Index flow = add_column(lp, draw(random, 2, 90));
      received.emplace_back(flow, 1);
      shipped[plant].emplace_back(flow, 1);
    }
    add_row(lp, demand, received, exact_delivery ? demand : infinity);
  }
  for (int plant = 0; plant < plants; ++plant) {
    const double spare = draw(random, 0.2, 0.8);
    add_row(lp, -infinity, shipped[plant],
            planned[plant] * (1 + (plant < region ? recipe.margin : spare)));
  }
  return {lp};
}

/// Trade between markets. A route costs at least the difference in price, but for one round trip,
/// which costs the margin times its turnover.
Instance arbitrage_cycle(Recipe recipe) {
  Random& random = recipe.random;
  const int markets = recipe.size;
  const int length = 3 + draw_index(random, std::min(markets / 2, 20));
  std::vector<double> prices(markets);
  for (double& price : prices) price = draw(random, 20, 100);
  Network network(markets);
  for (int from = 0; from < markets; ++from) {
    for (int route = 0; route < 4; ++route) {
      // The first routes make a ring without limits, so that any balanced demand can be met.
      const int to = route == 0 ? (from + 1) % markets : other_node(random, from, markets);
      const double cost = rounded(prices[to] - prices[from] + draw(random, 1, 20), 2);
      const double capacity = route < 2 ? infinity : draw(random, 10, 200, 0);
      network.add_arc(from, to, cost, capacity);
    }
  }
  const int stride = markets / length;
  for (int leg = 0; leg < length; ++leg) {
    const int from = leg * stride;
    const int to = (leg + 1) % length * stride;
    const double spread = prices[to] - prices[from];
    network.add_arc(from, to, spread + recipe.margin * std::abs(spread));
  }
  double total = 0;
  for (int market = 0; market < markets; ++market) {
    const double demand = market + 1 < markets ? draw(random, -100, 100, 0) : -total;
    total += demand;
    add_equation(network.lp, network.balances[market], demand);
  }
  return {network.lp};
}

/// Optimal transport between two clouds of points.
Instance rounded_marginals(Recipe recipe) {
  Random& random = recipe.random;
  const int points = recipe.size / 2;
  const auto [supply, demand] = inexact_sides(random, points);
  std::vector<double> east(recipe.size);
  std::vector<double> north(recipe.size);
  for (double& place : east) place = draw(random, 0, 1, 6);
  for (double& place : north) place = draw(random, 0, 1, 6);
  Lp lp;
  std::vector<Terms> sums(recipe.size);
  for (int from = 0; from < points; ++from) {
    for (int to = points; to < 2 * points; ++to) {
      const double across = east[to] - east[from];
      const double along = north[to] - north[from];
      const Index mass = add_column(lp, across * across + along * along);
      sums[from].emplace_back(mass, 1);
      sums[to].emplace_back(mass, 1);
    }
  }
  for (int k = 0; k < points; ++k) add_equation(lp, sums[k], supply[k]);
  for (int k = 0; k < points; ++k) add_equation(lp, sums[points + k], demand[k]);
  return {lp};
}

/// A minimum-cost flow with a balance at every node, so that one of them is redundant.
Instance rounded_flows(Recipe recipe) {
  Random& random = recipe.random;
  const int nodes = recipe.size;
  const double volume = one_of(random, {1, 16, 1024});
  const auto [supply, demand] = inexact_sides(random, nodes);
  Network network(nodes);
  for (int from = 0; from < nodes; ++from) {
    network.add_arc(from, (from + 1) % nodes, draw(random, 5, 20));
    for (int route = 0; route < 3; ++route) {
      const int to = other_node(random, from, nodes);
      const double capacity = volume * draw(random, 0.2, 2) / nodes;
      network.add_arc(from, to, draw(random, 1, 10), capacity);
    }
  }
  for (int node = 0; node < nodes; ++node) {
    add_equation(network.lp, network.balances[node], volume * (demand[node] - supply[node]));
  }
  return {network.lp};
}

}  // namespace aapdlp::test::ordinary
