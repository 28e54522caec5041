// Models whose optimal face is unbounded, in the dual or the primal. Their numbers are short in
// binary, so that the dependencies and the planted optimum are exact.

#include <algorithm>

#include "ordinary/builder.h"
#include "ordinary/families.h"

namespace aapdlp::test::ordinary {
namespace {

/// min c'x over Kx >= b and x >= 0, where b = Kx - slack and c = K'y + reduced cost.
struct Canonical {
  std::vector<Terms> rows;
  std::vector<double> x, reduced_costs, y, slacks;
};

double spread_number(Random& random, int octaves) {
  const double digits = random.between(1, 2, 3);
  return std::ldexp(digits, draw_index(random, octaves + 1) - octaves / 2);
}

/// Complementary pairs, of which some are both zero.
void plant_pairs(Random& random, int count, int octaves, std::vector<double>& values,
                 std::vector<double>& partners) {
  for (int k = 0; k < count; ++k) {
    const int kind = draw_index(random, 10);
    const double size = spread_number(random, octaves);
    values.push_back(kind < 5 ? size : 0);
    partners.push_back(kind > 5 ? size : 0);
  }
}

struct Dependencies {
  int octaves;              ///< the spread of the entries
  int count;                ///< of added rows
  int longest;              ///< the most rows that one of them sums
  double bound_weight = 1;  ///< that of the bounds in the sums
};

Dependencies few_and_mild(Recipe& recipe) {
  return {.octaves = 2 + 2 * draw_index(recipe.random, 3), .count = recipe.size / 5, .longest = 6};
}

/// Each added row is minus a sum of tight rows and tight bounds, and so forces all of them to hold
/// as equations. Their multipliers can then grow together at no cost.
Canonical with_implied_equalities(Random& random, int rows, const Dependencies& dependencies) {
  const int columns = rows * 3 / 2;
  const int octaves = dependencies.octaves;
  Canonical model;
  plant_pairs(random, columns, std::min(12, 2 * octaves), model.x, model.reduced_costs);
  plant_pairs(random, rows, 2, model.y, model.slacks);
  model.rows.resize(rows);
  for (Terms& row : model.rows) {
    for (int left = 3 + draw_index(random, 4); left > 0; --left) {
      const int column = draw_index(random, columns);
      const double sign = one_of(random, {-1, 1});
      row.emplace_back(column, sign * spread_number(random, octaves));
    }
  }
  for (int group = 0; group < dependencies.count; ++group) {
    Terms closing;
    for (int left = 2 + draw_index(random, dependencies.longest - 1); left > 0; --left) {
      const int row = draw_index(random, rows);
      const int bound = draw_index(random, columns);
      const double weight = spread_number(random, octaves);
      if (model.slacks[row] > 0) continue;
      for (const auto& [column, value] : model.rows[row]) {
        closing.emplace_back(column, -weight * value);
      }
      if (model.x[bound] == 0) {
        closing.emplace_back(bound, -dependencies.bound_weight * spread_number(random, octaves));
      }
    }
    if (closing.empty()) continue;
    model.rows.push_back(closing);
    model.y.push_back(0);
    model.slacks.push_back(0);
  }
  return model;
}

Canonical dual_of(const Canonical& model) {
  Canonical dual{std::vector<Terms>(model.x.size()), model.y, model.slacks, model.x,
                 model.reduced_costs};
  for (Index i = 0; i < std::ssize(model.rows); ++i) {
    for (const auto& [column, value] : model.rows[i]) dual.rows[column].emplace_back(i, -value);
  }
  return dual;
}

Instance instance_of(const Canonical& model) {
  Lp lp;
  for (const double reduced_cost : model.reduced_costs) add_column(lp, reduced_cost);
  double optimum = 0;
  for (std::size_t i = 0; i < model.rows.size(); ++i) {
    double side = -model.slacks[i];
    for (const auto& [column, value] : model.rows[i]) {
      side += value * model.x[column];
      lp.cost[column] += value * model.y[i];
    }
    add_row(lp, side, model.rows[i], infinity);
    optimum += side * model.y[i];
  }
  return {lp, optimum};
}

}  // namespace

Instance implied_equalities(Recipe recipe) {
  const Dependencies dependencies = few_and_mild(recipe);
  return instance_of(with_implied_equalities(recipe.random, recipe.size, dependencies));
}

/// Most tight rows are in several sums, and the entries span three decades.
Instance tangled_equalities(Recipe recipe) {
  return instance_of(with_implied_equalities(recipe.random, recipe.size,
                                             {.octaves = 10, .count = recipe.size, .longest = 8}));
}

/// The sums hold columns at their bounds only through small entries, so that multipliers must be
/// thousands of times the costs to take part.
Instance faint_forcing(Recipe recipe) {
  return instance_of(with_implied_equalities(
      recipe.random, recipe.size,
      {.octaves = 2, .count = recipe.size * 3 / 4, .longest = 3, .bound_weight = 0x1p-13}));
}

Instance costless_rays(Recipe recipe) {
  const Dependencies dependencies = few_and_mild(recipe);
  return instance_of(dual_of(with_implied_equalities(recipe.random, recipe.size, dependencies)));
}

/// Products share a machine, whose hours up to some period are just what the orders until then
/// need. No one row is forcing, but together they leave those periods no idle hour.
Instance tight_plan(Recipe recipe) {
  Random& random = recipe.random;
  const int periods = recipe.size;
  const int busy = periods / 2 + draw_index(random, periods / 2);
  Lp lp;
  std::vector<Terms> machine(periods);
  std::vector<double> hours(periods);
  for (int products = 4 + draw_index(random, 12); products > 0; --products) {
    const double hours_each = spread_number(random, 8);
    const double batch = spread_number(random, 10);
    const double value = spread_number(random, 6);
    Index stock = -1;
    for (int t = 0; t < periods; ++t) {
      const double order = batch * draw(random, 0, 100, 0);
      const Index made = add_column(lp, value * random.between(8, 12, 4));
      Terms balance{{made, 1}};
      if (t > 0) balance.emplace_back(stock, 1);
      stock = add_column(lp, value / 8);
      balance.emplace_back(stock, -1);
      add_equation(lp, balance, order);
      machine[t].emplace_back(made, hours_each);
      // The plan that shows feasibility makes each order up to three periods early.
      hours[std::max(0, t - draw_index(random, 4))] += hours_each * order;
    }
  }
  // No order from after the busy periods may count towards their hours.
  std::vector<double> needed(periods);
  for (Index i = 0; i < lp.local_rows(); ++i) {
    needed[i % periods] += machine[0][i / periods].second * lp.row_lower[i];
  }
  double spare = 0;
  for (int t = 0; t < busy; ++t) spare += hours[t] - needed[t];
  hours[busy] += spare;
  for (int t = busy - 1; spare > 0; --t) {
    const double cut = std::min(spare, hours[t]);
    hours[t] -= cut;
    spare -= cut;
  }
  for (int t = 0; t < periods; ++t) {
    add_row(lp, -infinity, machine[t], hours[t] * (t < busy ? 1 : 1.25));
  }
  return {lp};
}

}  // namespace aapdlp::test::ordinary
