// DC optimal power flow on a lattice with a bottleneck: a few lines, whose summed flow is made as
// small as any dispatch can make it. Rated at 1 + margin times their flows in that dispatch, they
// admit it if the margin is positive, and otherwise admit none. Unless they form a cut, it is
// Kirchhoff's voltage law that keeps the power from going round them.

#include <algorithm>
#include <numeric>

#include "ordinary/builder.h"
#include "ordinary/families.h"

namespace aapdlp::test::ordinary {
namespace {

struct Line {
  int from, to;
  double susceptance;  ///< MW per radian; whole, so that sums are exact
};

struct Grid {
  int width = 0;
  std::vector<Line> lines;
  std::vector<double> load, capacity;  ///< by bus

  [[nodiscard]] int buses() const { return static_cast<int>(load.size()); }
};

/// Lines, each with the direction in which it is congested.
using Bottleneck = std::map<int, double>;

Grid lattice(Random& random, int buses) {
  Grid grid;
  grid.width = static_cast<int>(std::sqrt(buses));
  const std::vector<double> levels =
      random.one_in(2) ? std::vector<double>{1} : std::vector<double>{1, 1, 4, 15, 50};
  const auto connect = [&](int from, int to) {
    const double level = one_of(random, levels);
    grid.lines.push_back({from, to, level * draw(random, 500, 2500, 0)});
  };
  for (int bus = 0; bus < buses; ++bus) {
    if (bus % grid.width > 0) connect(bus - 1, bus);
    if (bus >= grid.width && (bus % grid.width == 0 || !random.one_in(4))) {
      connect(bus - grid.width, bus);
    }
    grid.load.push_back(draw(random, 5, 60, 1));
  }
  const int plants = std::max(2, buses / 6);
  const double total = std::accumulate(grid.load.begin(), grid.load.end(), 0.0);
  grid.capacity.resize(buses);
  for (int plant = 0; plant < plants; ++plant) {
    const int bus = draw_index(random, buses);
    grid.capacity[bus] += rounded(total / plants * draw(random, 1.1, 2.2), 1);
  }
  return grid;
}

/// By elimination within the band of the Laplacian. Bus 0 is the reference.
std::vector<double> angles_of(const Grid& grid, std::vector<double> injection) {
  const int buses = grid.buses();
  std::vector<std::vector<double>> band(buses, std::vector<double>(grid.width + 1));
  for (const Line& line : grid.lines) {
    band[line.from][0] += line.susceptance;
    band[line.to][0] += line.susceptance;
    band[line.from][line.to - line.from] -= line.susceptance;
  }
  const auto reach = [&](int bus) { return std::min(grid.width, buses - 1 - bus); };
  for (int bus = 1; bus < buses; ++bus) {
    for (int i = 1; i <= reach(bus); ++i) {
      const double factor = band[bus][i] / band[bus][0];
      for (int j = i; j <= reach(bus); ++j) band[bus + i][j - i] -= factor * band[bus][j];
      injection[bus + i] -= factor * injection[bus];
    }
  }
  std::vector<double> angles(buses);
  for (int bus = buses - 1; bus > 0; --bus) {
    for (int i = 1; i <= reach(bus); ++i) injection[bus] -= band[bus][i] * angles[bus + i];
    angles[bus] = injection[bus] / band[bus][0];
  }
  return angles;
}

/// The flows when the plants run in the order of `merit`, least first.
std::vector<double> flows_of(const Grid& grid, const std::vector<double>& merit) {
  std::vector<int> order(grid.buses());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int bus) { return merit[bus]; });
  double unserved = std::accumulate(grid.load.begin(), grid.load.end(), 0.0);
  std::vector<double> injection(grid.buses());
  for (const int bus : order) {
    const double output = std::min(unserved, grid.capacity[bus]);
    unserved -= output;
    injection[bus] = output - grid.load[bus];
  }
  const std::vector<double> angles = angles_of(grid, injection);
  std::vector<double> flows;
  flows.reserve(grid.lines.size());
  for (const Line& line : grid.lines) {
    flows.push_back(line.susceptance * (angles[line.from] - angles[line.to]));
  }
  return flows;
}

/// The flows of the dispatch that loads the bottleneck least. Its merit order is that of the power
/// transfer distribution factors.
std::vector<double> relieved_flows(const Grid& grid, const Bottleneck& bottleneck) {
  std::vector<double> weights(grid.buses());
  for (const auto& [index, direction] : bottleneck) {
    const Line& line = grid.lines[index];
    weights[line.from] += direction * line.susceptance;
    weights[line.to] -= direction * line.susceptance;
  }
  return flows_of(grid, angles_of(grid, weights));
}

/// Lines that each still carry 10 MW in their direction when relieved. There may be none.
Bottleneck find_bottleneck(const Grid& grid, Random& random) {
  for (int attempt = 0; attempt < 1000; ++attempt) {
    Bottleneck bottleneck;
    if (random.one_in(4)) {
      const int border = grid.width * (1 + draw_index(random, grid.width - 1));
      const double direction = one_of(random, {-1, 1});
      for (int k = 0; k < std::ssize(grid.lines); ++k) {
        if (grid.lines[k].from < border && grid.lines[k].to >= border) bottleneck[k] = direction;
      }
    } else {
      for (int left = 1 + draw_index(random, 8); left > 0; --left) {
        const int index = draw_index(random, grid.lines.size());
        bottleneck[index] = one_of(random, {-1, 1});
      }
    }
    while (!bottleneck.empty()) {
      const std::vector<double> flows = relieved_flows(grid, bottleneck);
      const auto is_light = [&](const auto& line) { return line.second * flows[line.first] < 10; };
      if (std::erase_if(bottleneck, is_light) == 0) return bottleneck;
    }
  }
  return {};
}

}  // namespace

Instance congested_grid(Recipe recipe) {
  Random& random = recipe.random;
  Grid grid;
  Bottleneck bottleneck;
  while (bottleneck.empty()) {
    grid = lattice(random, recipe.size);
    bottleneck = find_bottleneck(grid, random);
  }
  const std::vector<double> flows = relieved_flows(grid, bottleneck);
  const bool has_flow_columns = random.one_in(2);
  Lp lp;
  add_column(lp, 0, 0, 0);
  for (int bus = 1; bus < grid.buses(); ++bus) add_column(lp, 0, -infinity);
  std::vector<Terms> balances(grid.buses());
  for (int k = 0; k < std::ssize(grid.lines); ++k) {
    const Line& line = grid.lines[k];
    const double ample = rounded(std::max(30.0, std::abs(flows[k])) * draw(random, 1.1, 2), 1);
    const double rating =
        bottleneck.contains(k) ? rounded(std::abs(flows[k]) * (1 + recipe.margin), 4) : ample;
    Terms flow{{line.from, line.susceptance}, {line.to, -line.susceptance}};
    if (has_flow_columns) {
      const Index column = add_column(lp, 0, -rating, rating);
      flow.emplace_back(column, -1);
      add_equation(lp, flow, 0);
      flow = {{column, 1}};
    } else {
      add_row(lp, -rating, flow, rating);
    }
    for (const auto& [column, value] : flow) {
      balances[line.from].emplace_back(column, -value);
      balances[line.to].emplace_back(column, value);
    }
  }
  for (int bus = 0; bus < grid.buses(); ++bus) {
    if (grid.capacity[bus] > 0) {
      balances[bus].emplace_back(add_column(lp, draw(random, 10, 90), 0, grid.capacity[bus]), 1);
    }
    add_equation(lp, balances[bus], grid.load[bus]);
  }
  return {lp};
}

}  // namespace aapdlp::test::ordinary
