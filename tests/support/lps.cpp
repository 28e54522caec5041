#include "support/lps.h"

#include <algorithm>
#include <cmath>

#include "api/model_access.h"
#include "model/distribute.h"

namespace aapdlp::test {
namespace {

/// Bounds around `value`, and a multiplier that is complementary to them.
double plant_bounds(std::mt19937& random, double value, std::vector<double>& lower,
                    std::vector<double>& upper) {
  std::uniform_real_distribution<double> size(0.5, 2);
  const double below = random() % 2 == 0 ? -infinity : value - size(random);
  const double above = random() % 2 == 0 ? infinity : value + size(random);
  const unsigned kind = random() % 8;
  const bool on_lower = kind < 3 || kind == 7;
  const bool on_upper = kind == 3 || kind == 7;
  lower.push_back(on_lower ? value : below);
  upper.push_back(on_upper ? value : above);
  if (on_lower) return size(random);
  return on_upper ? -size(random) : 0;
}

struct Products {
  std::vector<double> by_row, by_column;
};

Products products_of(const Lp& lp, const std::vector<double>& x, const std::vector<double>& y) {
  Products products{std::vector<double>(y.size()), std::vector<double>(x.size())};
  for (Index i = 0; i < lp.local_rows(); ++i) {
    for (std::int64_t k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      products.by_row[i] += lp.matrix.value[k] * x[lp.matrix.index[k]];
      products.by_column[lp.matrix.index[k]] += lp.matrix.value[k] * y[i];
    }
  }
  return products;
}

/// Minus infinity if the multiplier's sign is not allowed.
double dual_term(double multiplier, double lower, double upper) {
  if (multiplier == 0) return 0;
  return multiplier * (multiplier > 0 ? lower : upper);
}

double finite_size(double bound) { return std::isfinite(bound) ? std::abs(bound) : 0; }

}  // namespace

Lp dense_lp(const std::vector<Column>& columns, const std::vector<Row>& rows) {
  Lp lp;
  for (const Column& column : columns) {
    lp.cost.push_back(column.cost);
    lp.lower.push_back(column.lower);
    lp.upper.push_back(column.upper);
  }
  for (const Row& row : rows) {
    lp.row_lower.push_back(row.lower);
    lp.row_upper.push_back(row.upper);
    for (Index j = 0; j < static_cast<Index>(row.entries.size()); ++j) {
      if (row.entries[j] != 0) lp.matrix.add(j, row.entries[j]);
    }
    lp.matrix.end_row();
  }
  return lp;
}

Planted planted_lp(unsigned seed, Index rows, Index columns, int row_length, double decades) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> unit(-1, 1);
  Planted planted;
  Lp& lp = planted.lp;
  for (Index i = 0; i < rows; ++i) {
    for (auto left = 1 + random() % (2 * row_length); left > 0; --left) {
      const double size = std::pow(10, decades * unit(random) / 2);
      lp.matrix.add(static_cast<Index>(random() % columns), random() % 2 == 0 ? size : -size);
    }
    lp.matrix.end_row();
  }
  canonicalise(lp.matrix);
  lp.row_lower.resize(rows);
  for (Index j = 0; j < columns; ++j) planted.x.push_back(3 * unit(random));
  const std::vector<double> activity = products_of(lp, planted.x, lp.row_lower).by_row;
  lp.row_lower.clear();
  for (const double value : activity) {
    planted.y.push_back(plant_bounds(random, value, lp.row_lower, lp.row_upper));
  }
  lp.cost = products_of(lp, planted.x, planted.y).by_column;
  for (Index j = 0; j < columns; ++j) {
    lp.cost[j] += plant_bounds(random, planted.x[j], lp.lower, lp.upper);
    planted.objective += lp.cost[j] * planted.x[j];
  }
  return planted;
}

Lp slice_of(const Comm& comm, const Lp& whole) {
  Lp held = comm.is_root() ? whole : Lp{};
  held.maximise = whole.maximise;
  held.constant = whole.constant;
  return resplit(comm, held, even_share(whole.local_rows(), comm.rank(), comm.size()).count,
                 even_share(whole.local_columns(), comm.rank(), comm.size()).count);
}

Model model_of(const Comm& comm, const Lp& whole) {
  return ModelAccess::make(comm.handle(), slice_of(comm, whole));
}

std::vector<double> joined(const Comm& comm, std::span<const double> slice) {
  const Extent mine = comm.extent(slice.size());
  std::vector<double> all(mine.total);
  std::ranges::copy(slice, all.begin() + mine.first);
  comm.allreduce(all, Reduce::sum);
  return all;
}

Result solve_whole(const Comm& comm, const Lp& whole, const Options& options,
                   const Callbacks& callbacks) {
  Result result = solve(model_of(comm, whole), options, callbacks);
  for (std::vector<double>* part : {&result.x, &result.y, &result.reduced_costs, &result.ray}) {
    *part = joined(comm, *part);
  }
  return result;
}

Options options_of(const std::vector<std::pair<std::string, std::string>>& values) {
  Options options;
  options.set("min-work-per-rank", 1).set("iteration-limit", 200000);
  for (const auto& [name, value] : values) options.set(name, value);
  return options;
}

double kkt_error(const Lp& lp, const Result& result) {
  const double sense = lp.maximise ? -1 : 1;
  const Products products = products_of(lp, result.x, result.y);
  double primal = sense * lp.constant;
  double dual = primal;
  double row_error = 0;
  double column_error = 0;
  double bounds = 0;
  double costs = 0;
  for (Index i = 0; i < lp.local_rows(); ++i) {
    const double activity = products.by_row[i];
    row_error =
        std::hypot(row_error, activity - std::clamp(activity, lp.row_lower[i], lp.row_upper[i]));
    bounds =
        std::hypot(bounds, std::max(finite_size(lp.row_lower[i]), finite_size(lp.row_upper[i])));
    dual += dual_term(sense * result.y[i], lp.row_lower[i], lp.row_upper[i]);
  }
  for (Index j = 0; j < lp.local_columns(); ++j) {
    if (!(result.x[j] >= lp.lower[j] && result.x[j] <= lp.upper[j])) return infinity;
    column_error =
        std::hypot(column_error, lp.cost[j] - products.by_column[j] - result.reduced_costs[j]);
    costs = std::hypot(costs, lp.cost[j]);
    primal += sense * lp.cost[j] * result.x[j];
    dual += dual_term(sense * result.reduced_costs[j], lp.lower[j], lp.upper[j]);
  }
  if (!std::isfinite(dual)) return infinity;
  return std::max({row_error / (1 + bounds), column_error / (1 + costs),
                   std::abs(primal - dual) / (1 + std::abs(primal) + std::abs(dual))});
}

double ray_error(const Lp& lp, const Result& result) {
  double value = 0;
  double error = 0;
  if (result.status == Status::primal_infeasible) {
    const Products products = products_of(lp, std::vector<double>(lp.cost.size()), result.ray);
    for (Index i = 0; i < lp.local_rows(); ++i) {
      value += dual_term(result.ray[i], lp.row_lower[i], lp.row_upper[i]);
    }
    for (Index j = 0; j < lp.local_columns(); ++j) {
      const double term = dual_term(-products.by_column[j], lp.lower[j], lp.upper[j]);
      value += std::isfinite(term) ? term : 0;
      error = std::max(error, std::isfinite(term) ? 0 : std::abs(products.by_column[j]));
    }
  } else {
    const Products products = products_of(lp, result.ray, std::vector<double>(lp.row_lower.size()));
    const auto blocked = [](double move, double lower, double upper) {
      return std::isfinite(move < 0 ? lower : upper) ? std::abs(move) : 0;
    };
    for (Index i = 0; i < lp.local_rows(); ++i) {
      error = std::max(error, blocked(products.by_row[i], lp.row_lower[i], lp.row_upper[i]));
    }
    for (Index j = 0; j < lp.local_columns(); ++j) {
      value -= (lp.maximise ? -1 : 1) * lp.cost[j] * result.ray[j];
      error = std::max(error, blocked(result.ray[j], lp.lower[j], lp.upper[j]));
    }
  }
  return value > 0 ? error / value : infinity;
}

}  // namespace aapdlp::test
