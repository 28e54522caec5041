#pragma once

#include <array>
#include <random>

#include "support/lps.h"

namespace aapdlp::test {

/// Five capacities, the first columns, bound a plant each in every hour: from above, on both sides
/// by two rows, on both by a ranged row, from below, and with a row that is written backwards. A
/// store and shedding complete each hour's balance.
inline Lp capacity_lp(unsigned seed, Index hours) {
  std::mt19937 random(seed);
  const auto uniform = [&](double least, double most) {
    return std::uniform_real_distribution(least, most)(random);
  };
  Lp lp;
  const auto column = [&](double cost, double lower, double upper) {
    lp.cost.push_back(cost);
    lp.lower.push_back(lower);
    lp.upper.push_back(upper);
    return static_cast<Index>(lp.cost.size() - 1);
  };
  const auto row = [&](double lower, std::initializer_list<std::pair<Index, double>> entries,
                       double upper) {
    for (const auto& [j, value] : entries) lp.matrix.add(j, value);
    lp.matrix.end_row();
    lp.row_lower.push_back(lower);
    lp.row_upper.push_back(upper);
  };
  const auto scale = static_cast<double>(hours);
  const std::array z{column(0.4 * scale, 0, infinity), column(0.9 * scale, 0.1, infinity),
                     column(0.2 * scale, 0, 3), column(-0.3 * scale, 0, 2),
                     column(0.05, 0, infinity)};
  const auto level_of = [&](Index hour) { return 5 + 6 * ((hour + hours) % hours) + 4; };
  for (Index hour = 0; hour < hours; ++hour) {
    const Index wind = column(0.01, 0, infinity);
    const Index line = column(uniform(-1, 3), -infinity, infinity);
    const Index band = column(uniform(0, 2), -infinity, infinity);
    const Index base = column(2, 0, infinity);
    const Index level = column(0, 0, infinity);
    const Index shed = column(50, 0, infinity);
    row(-infinity, {{wind, 1}, {z[0], -uniform(0.05, 1)}}, 0);
    row(-infinity, {{line, 2}, {z[1], -1.4}}, 0.1);
    row(0, {{line, 1}, {z[1], 0.7}}, infinity);
    row(-0.2, {{band, 1}, {z[2], -0.5}}, uniform(0, 1));
    row(0.1, {{base, 1}, {z[3], -uniform(0.1, 0.4)}}, infinity);
    row(0, {{level, -1}, {z[4], 1}}, infinity);
    const double demand = uniform(3, 8);
    row(demand,
        {{wind, 1},
         {line, 1},
         {band, 1},
         {base, 1},
         {shed, 1},
         {level, -1},
         {level_of(hour - 1), 0.99}},
        demand);
  }
  canonicalise(lp.matrix);
  return lp;
}

inline constexpr Index variable_bounds_an_hour = 6;

}  // namespace aapdlp::test
