// Hourly capacity expansion with wind, solar, gas, coal and cyclic batteries, in MW and euros.
// Links can grow without limit and all batteries are alike, so at its limits the system is one node
// with one battery. There, charging and discharging as early as possible is best, which gives the
// least emissions and the least firm capacity without solving an LP.

#include <algorithm>
#include <numeric>

#include "ordinary/builder.h"
#include "ordinary/families.h"

namespace aapdlp::test::ordinary {
namespace {

constexpr double battery_hours = 4;
constexpr double battery_efficiency = 0.95;  // each way
constexpr double gas_emissions = 0.37;       // t/MWh
constexpr double coal_emissions = 0.85;

struct Region {
  std::vector<double> load, wind, sun;
  double wind_potential = 0, solar_potential = 0, battery_potential = 0;
};

struct Policy {
  double emission_cap = infinity;
  double firm_limit = infinity;  ///< on gas and coal capacity together
};

std::vector<Region> regions_of(Random& random, int hours) {
  std::vector<Region> regions(1 + draw_index(random, 4));
  const double unit = one_of(random, {10, 500, 8000});
  for (Region& region : regions) {
    const double mean = unit * draw(random, 0.5, 2);
    const std::vector<double> gusts = weather(random, hours, 18);
    const std::vector<double> clouds = weather(random, hours, 30);
    for (int t = 0; t < hours; ++t) {
      const double load = mean * (1 + 0.25 * wave(t - 9, 24) + draw(random, -0.05, 0.05));
      const double sun = wave(t - 6, 24) * std::clamp(0.6 - 0.15 * clouds[t], 0.1, 0.9);
      region.load.push_back(rounded(load, 1));
      region.wind.push_back(rounded(std::clamp(0.3 + 0.2 * gusts[t], 0.0, 1.0), 3));
      region.sun.push_back(rounded(std::max(0.0, sun), 3));
    }
    // These keep the renewables short of the load over the horizon, so that gas is always needed.
    const double wind_yield = std::accumulate(region.wind.begin(), region.wind.end(), 0.0) / hours;
    region.wind_potential = rounded(mean * draw(random, 0.3, 0.5) / std::max(0.1, wind_yield), 1);
    region.solar_potential = rounded(mean * draw(random, 1, 1.6), 1);
    region.battery_potential = rounded(mean * draw(random, 0.1, 0.5), 1);
  }
  return regions;
}

/// The least energy that is lacking with all potentials built and `firm` MW running throughout.
double shortfall(const std::vector<Region>& regions, double firm) {
  std::vector<double> surpluses(regions[0].load.size(), firm);
  double power = 0;
  for (const Region& region : regions) {
    power += region.battery_potential;
    for (std::size_t t = 0; t < surpluses.size(); ++t) {
      surpluses[t] += region.wind_potential * region.wind[t] +
                      region.solar_potential * region.sun[t] - region.load[t];
    }
  }
  // A cycle that ends lower than it began is repeated from empty, which then repeats itself.
  double level = battery_hours * power;
  for (int pass = 0;; ++pass) {
    const double start = level;
    double lacking = 0;
    for (const double surplus : surpluses) {
      const double charge = std::clamp(surplus, 0.0, power);
      const double discharge =
          std::clamp(-surplus, 0.0, std::min(power, level * battery_efficiency));
      level = std::clamp(level + charge * battery_efficiency - discharge / battery_efficiency, 0.0,
                         battery_hours * power);
      lacking += std::max(0.0, -surplus) - discharge;
    }
    if (std::abs(level - start) <= 1e-12 * power) return lacking;
    if (pass == 1) level = 0;
  }
}

/// A column that is at most `availability` times the column `size`.
Index add_dispatch(Lp& lp, double cost, Index size, double availability = 1) {
  const Index output = add_column(lp, cost);
  add_row(lp, -infinity, {{output, 1}, {size, -availability}}, 0);
  return output;
}

void add_battery(Lp& lp, Index power, std::vector<Terms>& balances) {
  const auto hours = static_cast<Index>(balances.size());
  const Index first = lp.local_columns();
  for (Index t = 0; t < hours; ++t) add_dispatch(lp, 0, power, battery_hours);
  for (Index t = 0; t < hours; ++t) {
    const Index charge = add_dispatch(lp, 0, power);
    const Index discharge = add_dispatch(lp, 0.5, power);
    add_equation(lp,
                 {{first + t, 1},
                  {first + (t + hours - 1) % hours, -1},
                  {charge, -battery_efficiency},
                  {discharge, 1 / battery_efficiency}},
                 0);
    balances[t].insert(balances[t].end(), {{charge, -1}, {discharge, 1}});
  }
}

/// `extra` has, for each hour, further terms of the first region's balance.
void add_system(Lp& lp, Random& random, const std::vector<Region>& regions, const Policy& policy,
                const std::vector<Terms>& extra = {}) {
  const auto hours = static_cast<int>(regions[0].load.size());
  const auto add_capacity = [&](double annuity, double potential) {
    const double cost = annuity * draw(random, 0.8, 1.2) * hours / 8760;
    return add_column(lp, rounded(cost, 2), 0, potential);
  };
  std::vector<std::vector<Terms>> balances(regions.size(), std::vector<Terms>(hours));
  std::ranges::copy(extra, balances[0].begin());
  Terms emissions;
  Terms firm;
  for (std::size_t r = 0; r < regions.size(); ++r) {
    const Region& region = regions[r];
    const Index wind = add_capacity(150e3, region.wind_potential);
    const Index solar = add_capacity(60e3, region.solar_potential);
    const Index gas = add_capacity(70e3, infinity);
    const Index coal = add_capacity(160e3, infinity);
    const double gas_cost = draw(random, 55, 75);
    const double coal_cost = draw(random, 22, 35);
    firm.insert(firm.end(), {{gas, 1}, {coal, 1}});
    for (int t = 0; t < hours; ++t) {
      const Terms outputs{{add_dispatch(lp, 0.02, wind, region.wind[t]), 1},
                          {add_dispatch(lp, 0.01, solar, region.sun[t]), 1},
                          {add_dispatch(lp, gas_cost, gas), 1},
                          {add_dispatch(lp, coal_cost, coal), 1}};
      balances[r][t].insert(balances[r][t].end(), outputs.begin(), outputs.end());
      emissions.emplace_back(outputs[2].first, gas_emissions);
      emissions.emplace_back(outputs[3].first, coal_emissions);
    }
    add_battery(lp, add_capacity(90e3, region.battery_potential), balances[r]);
    if (r == 0) continue;
    const Index link = add_capacity(25e3, infinity);
    for (int t = 0; t < hours; ++t) {
      const Index flow = add_column(lp, 0, -infinity);
      add_row(lp, -infinity, {{flow, 1}, {link, -1}}, 0);
      add_row(lp, 0, {{flow, 1}, {link, 1}}, infinity);
      balances[r - 1][t].emplace_back(flow, -1);
      balances[r][t].emplace_back(flow, 1);
    }
  }
  for (std::size_t r = 0; r < regions.size(); ++r) {
    for (int t = 0; t < hours; ++t) add_equation(lp, balances[r][t], regions[r].load[t]);
  }
  if (policy.emission_cap < infinity) add_row(lp, -infinity, emissions, policy.emission_cap);
  if (policy.firm_limit < infinity) add_row(lp, -infinity, firm, policy.firm_limit);
}

double total_load(const std::vector<Region>& regions) {
  double total = 0;
  for (const Region& region : regions) {
    total = std::accumulate(region.load.begin(), region.load.end(), total);
  }
  return total;
}

}  // namespace

/// The cap is 1 + margin times the least emissions.
Instance emission_cap(Recipe recipe) {
  const std::vector<Region> regions = regions_of(recipe.random, recipe.size);
  Lp lp;
  add_system(lp, recipe.random, regions,
             {.emission_cap = gas_emissions * shortfall(regions, 0) * (1 + recipe.margin)});
  return {lp};
}

/// Gas and coal are limited to 1 + margin times the least capacity that serves the load.
Instance capacity_limit(Recipe recipe) {
  const std::vector<Region> regions = regions_of(recipe.random, recipe.size);
  double too_little = 0;
  double enough = total_load(regions);
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (too_little + enough) / 2;
    (shortfall(regions, middle) > 0 ? too_little : enough) = middle;
  }
  Lp lp;
  add_system(lp, recipe.random, regions, {.firm_limit = enough * (1 + recipe.margin)});
  return {lp};
}

/// An export market and an offshore wind farm both lack a limit, and the farm costs 1 + margin
/// times what it earns there.
Instance merchant_wind(Recipe recipe) {
  Random& random = recipe.random;
  const std::vector<Region> regions = regions_of(random, recipe.size);
  const std::vector<double> gusts = weather(random, recipe.size, 18);
  Lp lp;
  const Index farm = add_column(lp, 0);
  std::vector<Terms> trade;
  double earnings = 0;
  for (const double gust : gusts) {
    const double availability = rounded(std::clamp(0.5 + 0.2 * gust, 0.05, 1.0), 3);
    const double price = rounded(std::max(1.0, 45 - 10 * gust + draw(random, -8, 8)), 2);
    earnings += availability * price;
    trade.push_back({{add_dispatch(lp, 0, farm, availability), 1}, {add_column(lp, -price), -1}});
  }
  lp.cost[farm] = earnings * (1 + recipe.margin);
  add_system(lp, random, regions, {.emission_cap = 0.4 * total_load(regions)}, trade);
  return {lp};
}

}  // namespace aapdlp::test::ordinary
