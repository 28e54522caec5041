// One store over many steps. Each model can buy or spill its way to feasibility, and its flows are
// bounded or dear, so it has an optimum.

#include <algorithm>

#include "ordinary/builder.h"
#include "ordinary/families.h"

namespace aapdlp::test::ordinary {
namespace {

struct Store {
  double capacity = 0;
  double capital_cost = 0;  ///< for each unit of capacity, where that is extendable
  double standing_loss = 0;
  std::vector<Terms> outflows;  ///< by step
  std::vector<double> inflows;
};

/// Adds the levels and their balances, in one of the forms that modellers use.
void add_store(Lp& lp, Random& random, const Store& store) {
  const bool cyclic = random.one_in(2);
  const bool extendable = random.one_in(3);
  const bool bounds_as_rows = random.one_in(3);
  const double kept = random.one_in(3) ? 1 - store.standing_loss : 1;
  const bool size_is_limited = random.one_in(2);
  const double initial = store.capacity / 2;
  const Index size = extendable ? add_column(lp, store.capital_cost, cyclic ? 0 : initial,
                                             size_is_limited ? 4 * store.capacity : infinity)
                                : -1;
  const Index first = lp.local_columns();
  const auto steps = static_cast<Index>(store.inflows.size());
  for (Index t = 0; t < steps; ++t) {
    if (extendable) {
      add_row(lp, -infinity, {{add_column(lp, 0), 1}, {size, -1}}, 0);
    } else if (bounds_as_rows) {
      const Index level = add_column(lp, 0, -infinity);
      add_row(lp, 0, {{level, 1}}, infinity);
      add_row(lp, -infinity, {{level, 1}}, store.capacity);
    } else {
      add_column(lp, 0, 0, store.capacity);
    }
  }
  for (Index t = 0; t < steps; ++t) {
    Terms balance = store.outflows[t];
    balance.emplace_back(first + t, 1);
    const bool follows = t > 0 || cyclic;
    if (follows) balance.emplace_back(first + (t + steps - 1) % steps, -kept);
    add_equation(lp, balance, store.inflows[t] + (follows ? 0 : initial));
  }
}

/// The steps in a seasonal cycle: a year of hours, or all of a shorter horizon.
double season_of(int steps) { return std::min(steps, 8760); }

}  // namespace

/// A supplier buys at seasonal prices, under a contract that cannot meet the winter's demand.
Instance gas_store(Recipe recipe) {
  Random& random = recipe.random;
  const double season = season_of(recipe.size);
  const double demand = one_of(random, {10, 250, 4000});
  const double contract = demand * draw(random, 1.1, 2);
  const double spread = draw(random, 4, 12);
  const double shift = draw(random, 0, season, 0);
  const bool has_rates = random.one_in(2);
  const std::vector<double> cold = weather(random, recipe.size, 72);
  Lp lp;
  Store store;
  store.capacity = std::round(demand * season * draw(random, 0.1, 1.1));
  store.capital_cost = rounded(0.3 * spread * recipe.size / season, 2);
  store.standing_loss = 1e-5;
  for (int t = 0; t < recipe.size; ++t) {
    const double winter = wave(t + shift, season);
    const double price = rounded(30 + spread * winter + cold[t] + draw(random, -1, 1), 2);
    const double load = rounded(demand * (1 + 0.4 * winter + 0.05 * cold[t]), 1);
    const Index bought = add_column(lp, price, 0, contract);
    const Index spot = add_column(lp, 3 * price);
    if (has_rates) {
      const Index injected = add_column(lp, 0.2, 0, 0.8 * demand);
      const Index withdrawn = add_column(lp, 0.1, 0, 1.5 * demand);
      add_equation(lp, {{bought, 1}, {spot, 1}, {injected, -1}, {withdrawn, 1}}, load);
      store.outflows.push_back({{injected, -0.99}, {withdrawn, 1}});
    } else {
      store.outflows.push_back({{bought, -1}, {spot, -1}});
    }
    store.inflows.push_back(has_rates ? 0 : -load);
  }
  add_store(lp, random, store);
  return {lp};
}

/// Arbitrage by a store of 4 to 1,000 hours.
Instance battery(Recipe recipe) {
  Random& random = recipe.random;
  const double power = one_of(random, {0.5, 20, 300});
  const double hours = one_of(random, {4, 100, 300, 1000});
  const double efficiency = draw(random, 0.7, 0.96);
  const std::vector<double> wind = weather(random, recipe.size, 48);
  Lp lp;
  lp.maximise = random.one_in(2);
  Store store;
  store.capacity = power * hours;
  store.capital_cost = rounded(1.5 * recipe.size / hours, 2);
  store.standing_loss = 1e-4;
  for (int t = 0; t < recipe.size; ++t) {
    const double usual = 60 + 15 * wave(t, 24) + 20 * wave(t, season_of(recipe.size));
    const double price = rounded(usual - 12 * wind[t] + draw(random, -4, 4), 2);
    const Index charge = add_column(lp, price, 0, power);
    const Index discharge = add_column(lp, 1 - price, 0, power);
    store.outflows.push_back({{charge, -efficiency}, {discharge, 1 / efficiency}});
    store.inflows.push_back(0);
  }
  add_store(lp, random, store);
  if (lp.maximise) {
    for (double& cost : lp.cost) cost = -cost;
  }
  return {lp};
}

/// Snow melt, a turbine and a spillway, beside two thermal plants. Water is in MWh or in m3.
Instance reservoir(Recipe recipe) {
  Random& random = recipe.random;
  const double season = season_of(recipe.size);
  const double turbine = one_of(random, {40, 300, 1200});
  const double water_per_mwh = one_of(random, {1, 1, 1500});
  const double shift = draw(random, 0, season, 0);
  const std::vector<double> rain = weather(random, recipe.size, 120);
  Lp lp;
  Store store;
  store.capacity = std::round(turbine * water_per_mwh * season * draw(random, 0.1, 0.6));
  store.capital_cost = 15 * recipe.size / season / water_per_mwh;
  store.standing_loss = 2e-6;
  for (int t = 0; t < recipe.size; ++t) {
    const double melt = wave(t + shift, season);
    const double load =
        turbine * (1.3 - 0.3 * melt + 0.2 * wave(t, 24) + draw(random, -0.05, 0.05));
    const Index hydro = add_column(lp, 0, 0, turbine);
    const Index spill = add_column(lp, 0);
    const Index base = add_column(lp, rounded(35 + 2 * rain[t], 2), 0, 0.8 * turbine);
    const Index peak = add_column(lp, draw(random, 80, 100));
    add_equation(lp, {{hydro, 1}, {base, 1}, {peak, 1}}, rounded(load, 1));
    store.outflows.push_back({{hydro, water_per_mwh / 0.9}, {spill, 1}});
    const double inflow = std::max(0.03, 0.45 + 0.6 * melt + 0.1 * rain[t]);
    store.inflows.push_back(rounded(turbine * water_per_mwh * inflow, 1));
  }
  add_store(lp, random, store);
  return {lp};
}

}  // namespace aapdlp::test::ordinary
