#pragma once

#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "model/generators/random.h"
#include "model/lp.h"

// What the families are written with. They use no library distribution and no sine, and draw at
// most once in an expression, so that a seed gives the same model on every platform.

namespace aapdlp::test::ordinary {

using generators::Random;
using Terms = std::vector<std::pair<Index, double>>;

inline Index add_column(Lp& lp, double cost, double lower = 0, double upper = infinity) {
  lp.cost.push_back(cost);
  lp.lower.push_back(lower);
  lp.upper.push_back(upper);
  return lp.local_columns() - 1;
}

/// Terms of the same column are added up.
inline void add_row(Lp& lp, double lower, const Terms& terms, double upper) {
  std::map<Index, double> sums;
  for (const auto& [column, value] : terms) sums[column] += value;
  for (const auto& [column, value] : sums) {
    if (value != 0) lp.matrix.add(column, value);
  }
  lp.matrix.end_row();
  lp.row_lower.push_back(lower);
  lp.row_upper.push_back(upper);
}

inline void add_equation(Lp& lp, const Terms& terms, double side) {
  add_row(lp, side, terms, side);
}

inline double rounded(double value, int decimals) {
  double scale = 1;
  for (int k = 0; k < decimals; ++k) scale *= 10;
  return std::round(value * scale) / scale;
}

/// A number as a data file would have it.
inline double draw(Random& random, double low, double high, int decimals = 2) {
  return rounded(low + (high - low) * random.between(0, 1, 40), decimals);
}

inline int draw_index(Random& random, std::size_t count) {
  return static_cast<int>(random.below(static_cast<std::int64_t>(count)));
}

inline double one_of(Random& random, const std::vector<double>& choices) {
  return choices[draw_index(random, choices.size())];
}

/// Close to sin(2 pi time / period).
inline double wave(double time, double period) {
  const double phase = 2 * (time / period - std::floor(time / period)) - 1;
  return -4 * phase * (1 - std::abs(phase));
}

/// Noise of about unit size that remembers about `memory` steps, as weather and prices do.
inline std::vector<double> weather(Random& random, int steps, double memory) {
  std::vector<double> series(steps);
  double value = 0;
  for (double& entry : series) {
    value += std::sqrt(6 / memory) * draw(random, -1, 1, 6) - value / memory;
    entry = value;
  }
  return series;
}

}  // namespace aapdlp::test::ordinary
