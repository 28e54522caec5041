// A sparse model built around a chosen optimum: x, y and the reduced costs r are drawn first and
// made complementary, the bounds are laid around x and Kx, and the cost is K'y + r. The numbers
// are short enough for all of that to be exact.

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "model/distribute.h"
#include "model/generators/deliver.h"
#include "model/generators/families.h"

namespace aapdlp::generators {
namespace {

constexpr std::int64_t entries_per_column = 12;
constexpr std::int64_t band_width = 1000;
constexpr std::int64_t one_far_entry_in = 12;
constexpr unsigned coefficient_bits = 28;
constexpr unsigned point_bits = 8;

enum PlantedStream { column_stream, row_stream, entry_stream, length_stream };

/// A column or a row at the optimum, relative to its value there.
struct Role {
  double below = infinity;  ///< distance to the lower bound
  double above = infinity;  ///< distance to the upper bound
  double multiplier = 0;
};

struct Column {
  double x = 0;
  Role role;
};

/// Half of the columns rest on a bound, and most are not negative.
Column draw_column(Random random) {
  const std::int64_t percent = random.below(100);
  const double size = random.between(0.25, 4, point_bits);
  const double pull = random.between(0.25, 2, point_bits);
  if (percent < 36) return {0, {0, infinity, pull}};
  if (percent < 46) return {size, {size, 0, -pull}};
  if (percent < 49) return {-size, {infinity, 0, -pull}};
  if (percent < 50) return {size, {0, 0, pull}};
  if (percent < 80) return {size, {size, infinity, 0}};
  if (percent < 95) return {size, {size, pull, 0}};
  return {size - 2, {}};
}

/// Equations, tight inequalities and ranges, then slack ones.
Role draw_row(Random random) {
  const std::int64_t percent = random.below(100);
  const double slack = random.between(0.5, 4, point_bits);
  const double pull = random.between(0.25, 2, point_bits);
  if (percent < 30) return {0, 0, percent < 15 ? pull : -pull};
  if (percent < 45) return {0, infinity, pull};
  if (percent < 60) return {infinity, 0, -pull};
  if (percent < 65) return {0, slack, pull};
  if (percent < 78) return {slack, infinity, 0};
  if (percent < 91) return {infinity, slack, 0};
  return {slack, pull, 0};
}

struct Plan {
  std::int64_t nonzeros, rows, columns;
  Random random;

  [[nodiscard]] Column column(std::int64_t j) const {
    return draw_column(random.at(column_stream).at(j));
  }

  /// What one row of a pair gains the other loses, so the lengths add up to `nonzeros`.
  [[nodiscard]] std::int64_t length(std::int64_t i) const {
    const std::int64_t mean = nonzeros / rows + (i < nonzeros % rows ? 1 : 0);
    if ((i ^ 1) >= rows) return mean;
    const std::int64_t change = random.at(length_stream).at(i / 2).below(nonzeros / rows / 3 + 1);
    return i % 2 == 0 ? mean + change : mean - change;
  }

  /// The distinct columns of row `i`, in order.
  void draw_pattern(std::int64_t i, Random& stream, std::vector<std::int64_t>& pattern) const {
    const std::int64_t width = std::min(band_width, columns);
    const std::int64_t band = 2 * i - width / 2 + columns;
    pattern.clear();
    for (const std::int64_t wanted = length(i); std::ssize(pattern) < wanted;) {
      const std::int64_t j = stream.one_in(one_far_entry_in)
                                 ? stream.below(columns)
                                 : (band + stream.below(width)) % columns;
      if (std::find(pattern.begin(), pattern.end(), j) == pattern.end()) pattern.push_back(j);
    }
    std::sort(pattern.begin(), pattern.end());
  }
};

/// A term of K'y for a column on another rank.
struct CostTerm {
  std::int64_t to;
  double value;
};

void add_row(const Plan& plan, std::int64_t i, const Extent& columns, Lp& lp,
             std::vector<std::int64_t>& pattern, std::vector<CostTerm>& terms) {
  const Role role = draw_row(plan.random.at(row_stream).at(i));
  Random stream = plan.random.at(entry_stream).at(i);
  plan.draw_pattern(i, stream, pattern);
  double activity = 0;
  for (const std::int64_t j : pattern) {
    const double size = stream.between(0.125, 2, coefficient_bits);
    const double value = stream.one_in(2) ? size : -size;
    add_entry(lp, j, value);
    activity += value * plan.column(j).x;
    if (j >= columns.first && j < columns.first + columns.count) {
      lp.cost[j - columns.first] += value * role.multiplier;
    } else if (role.multiplier != 0) {
      terms.push_back({j, value * role.multiplier});
    }
  }
  end_row(lp, activity - role.below, activity + role.above);
}

/// c'x, added up in fixed point so that the split makes no difference.
double optimum(const Comm& comm, const Plan& plan, const Extent& columns, const Lp& lp) {
  constexpr double limb = 1U << ((coefficient_bits + 2 * point_bits) / 2);
  std::array<std::int64_t, 3> digits{};
  for (std::int64_t j = 0; j < columns.count; ++j) {
    double rest = lp.cost[j] * plan.column(columns.first + j).x;
    for (std::int64_t& digit : digits) {
      const auto whole = static_cast<std::int64_t>(rest);
      digit += whole;
      rest = (rest - static_cast<double>(whole)) * limb;
    }
  }
  comm.allreduce(digits, Reduce::sum);
  const double fraction = static_cast<double>(digits[1]) + static_cast<double>(digits[2]) / limb;
  return static_cast<double>(digits[0]) + fraction / limb;
}

}  // namespace

Generated planted(const Comm& comm, std::int64_t nonzeros, Random random) {
  // A tiny model gets more columns, as its rows could not otherwise find distinct ones.
  const std::int64_t all_rows = std::max<std::int64_t>(
      nonzeros / (2 * entries_per_column), std::llround(std::sqrt(static_cast<double>(nonzeros))));
  const Plan plan{nonzeros, all_rows, 2 * all_rows, random};
  require_index_fits(plan.columns, "columns");

  Lp lp;
  const Extent columns = even_share(plan.columns, comm.rank(), comm.size());
  const Extent rows = share_rows(
      comm, plan.rows, [&](std::int64_t i) { return plan.length(i); }, lp.matrix);
  std::vector<CostTerm> terms;
  comm.collectively([&] {
    for (std::int64_t j = 0; j < columns.count; ++j) {
      const auto [x, role] = plan.column(columns.first + j);
      add_column(lp, role.multiplier, x - role.below, x + role.above);
    }
    std::vector<std::int64_t> pattern;
    for (std::int64_t i = 0; i < rows.count; ++i) {
      add_row(plan, rows.first + i, columns, lp, pattern, terms);
    }
  });
  for (const CostTerm& term : deliver(comm, std::move(terms), plan.columns)) {
    lp.cost[term.to - columns.first] += term.value;
  }
  const double objective = optimum(comm, plan, columns, lp);
  return {std::move(lp), objective};
}

}  // namespace aapdlp::generators
