#include "presolve/planted.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <utility>

namespace aapdlp::test {
namespace {

using Vector = std::vector<double>;

Vector times(const Lp& lp, const Vector& x) {
  Vector result(lp.matrix.rows());
  for (Index i = 0; i < lp.matrix.rows(); ++i) {
    for (auto k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      result[i] += lp.matrix.value[k] * x.at(lp.matrix.index[k]);
    }
  }
  return result;
}

Vector transpose_times(const Lp& lp, const Vector& y) {
  Vector result(lp.cost.size());
  for (Index i = 0; i < lp.matrix.rows(); ++i) {
    for (auto k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      result[lp.matrix.index[k]] += lp.matrix.value[k] * y.at(i);
    }
  }
  return result;
}

double sense(const Lp& lp) { return lp.maximise ? -1 : 1; }

/// What multipliers earn on finite bounds, and the largest that points at an infinite one.
struct Priced {
  double value = 0, unabsorbed = 0;
};

Priced price(const Vector& multipliers, const Vector& lower, const Vector& upper) {
  Priced result;
  for (std::size_t k = 0; k < multipliers.size(); ++k) {
    const double bound = multipliers[k] > 0 ? lower.at(k) : upper.at(k);
    if (std::isfinite(bound)) {
      result.value += multipliers[k] * bound;
    } else {
      result.unabsorbed = std::max(result.unabsorbed, std::abs(multipliers[k]));
    }
  }
  return result;
}

double outside(const Vector& values, const Vector& lower, const Vector& upper) {
  double worst = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (!std::isfinite(values[k])) return infinity;
    worst = std::max({worst, lower.at(k) - values[k], values[k] - upper.at(k)});
  }
  return worst;
}

class Planter {
 public:
  Planter(unsigned seed, Structure structure)
      : random_(seed), unit_(seed % 2 == 1 ? 0.7 : 1), is_mixed_(structure == Structure::mixed) {
    if (is_mixed_) {
      make_mixed(seed);
    } else {
      make_chains(structure == Structure::long_rows);
    }
    lp().constant = nonzero();
    lp().maximise = seed % 3 == 0;

    PrimalDual& point = planted.point;
    point.x = sparse_vector(lp().cost.size());
    const Vector z = surround(point.x, lp().lower, lp().upper, column_margins_);
    point.y = surround(times(lp(), point.x), lp().row_lower, lp().row_upper, row_margins_);
    const Vector paid = transpose_times(lp(), point.y);
    for (std::size_t j = 0; j < z.size(); ++j) lp().cost[j] = sense(lp()) * (paid[j] + z[j]);
  }

  Lp& lp() { return planted.lp; }
  int below(int limit) { return static_cast<int>(random_() % static_cast<unsigned>(limit)); }
  double positive() { return unit_ * (1 + below(3)); }
  double nonzero() { return below(2) == 0 ? positive() : -positive(); }
  Vector sparse_vector(std::size_t size) {
    Vector result(size);
    for (double& value : result) value = below(2) == 0 ? nonzero() : 0;
    return result;
  }

  /// Changes a direction so that it keeps the equations of the chains.
  void follow_chains(Vector& moves) {
    const SparseRows& matrix = lp().matrix;
    for (std::int64_t k = 0; k < 2 * chain_links_; k += 2)
      moves[matrix.index[k + 1]] = -matrix.value[k] / matrix.value[k + 1] * moves[matrix.index[k]];
  }

  Planted planted;

 private:
  /// How far some bounds lie below and above the planted point. The others are random.
  using Margins = std::map<std::size_t, std::pair<double, double>>;

  void make_mixed(unsigned seed) {
    // Little is left of most small models, so some are larger and denser.
    const bool large = seed % 5 == 0;
    const int columns = large ? 14 + below(12) : 1 + below(12);
    std::vector<Vector> dense(large ? 14 + below(12) : 1 + below(10), Vector(columns));
    const int sparsity = 2 + below(large ? 3 : 4);
    for (Vector& row : dense) {
      for (double& entry : row) entry = below(sparsity) == 0 ? nonzero() : 0;
    }
    for (int copies = below(3); copies > 0; --copies) {
      const int from = below(columns);
      const double ratio = nonzero();
      for (Vector& row : dense) row.push_back(ratio * row[from]);
    }
    for (int copies = below(3); copies > 0; --copies) {
      Vector row = dense[below(static_cast<int>(dense.size()))];
      const double ratio = nonzero();
      for (double& entry : row) entry *= ratio;
      dense.push_back(row);
    }
    for (const Vector& row : dense) {
      for (std::size_t j = 0; j < row.size(); ++j) {
        if (row[j] != 0) lp().matrix.add(static_cast<Index>(j), row[j]);
      }
      lp().matrix.end_row();
    }
    lp().cost.resize(dense[0].size());
  }

  void make_chains(bool with_long_rows) {
    const int linked = with_long_rows ? 1500 : 10 + below(50);
    const int columns = linked + (with_long_rows ? 1100 : 0);
    SparseRows& matrix = lp().matrix;
    // Slopes are ratios of these, so that their products along a chain stay moderate.
    Vector scales(linked);
    for (double& scale : scales) scale = positive();
    const auto link = [&](int first, int second) {
      const double factor = nonzero();
      row_margins_[matrix.rows()] = {0, 0};
      matrix.add(first, factor * scales[first]);
      matrix.add(second, (below(2) == 0 ? factor : -factor) * scales[second]);
      matrix.end_row();
    };
    for (int j = 1, hub = 0; j < linked; ++j) {
      if (below(10) == 0) {
        hub = j;
      } else {
        link(below(3) == 0 ? hub : j - 1, j);
      }
    }
    chain_links_ = matrix.rows();
    for (int cycles = 1 + linked / 100; cycles > 0; --cycles) {
      const int first = below(linked - 3);
      link(first, first + 1 + below(3));
    }
    for (int rows = columns / 3; rows > 0; --rows) {
      for (int entries = 3 + below(3); entries > 0; --entries)
        matrix.add(below(columns), nonzero());
      matrix.end_row();
    }
    if (with_long_rows) add_long_rows(linked, columns);
    canonicalise(matrix);
    lp().cost.resize(columns);
  }

  /// Two over all columns, and one that holds those from `first_forced` on at their lower bounds.
  void add_long_rows(int first_forced, int columns) {
    SparseRows& matrix = lp().matrix;
    for (const double room_above : {0.0, infinity}) {
      row_margins_[matrix.rows()] = {0, room_above};
      for (int j = 0; j < columns; ++j) matrix.add(j, nonzero());
      matrix.end_row();
    }
    row_margins_[matrix.rows()] = {infinity, 0};
    for (int j = first_forced; j < columns; ++j) {
      matrix.add(j, positive());
      column_margins_[j] = {0, infinity};
    }
    matrix.end_row();
  }

  /// Gives each value bounds that are tight, slack or absent, and returns multipliers to match.
  Vector surround(const Vector& values, Vector& lower, Vector& upper, const Margins& given) {
    const auto distance = [&] {
      // Two tight bounds in a chain may fix all of it.
      if (!is_mixed_ && below(4) > 0) return below(2) == 0 ? positive() : infinity;
      const int kind = below(5);
      if (kind < 2) return 0.0;
      return kind == 2 ? positive() : infinity;
    };
    Vector multipliers;
    for (const double value : values) {
      const auto margins = given.find(lower.size());
      lower.push_back(value - (margins == given.end() ? distance() : margins->second.first));
      upper.push_back(value + (margins == given.end() ? distance() : margins->second.second));
      const double wish = below(4) == 0 ? 0 : nonzero();
      multipliers.push_back((wish > 0 ? lower : upper).back() == value ? wish : 0);
    }
    return multipliers;
  }

  std::mt19937 random_;
  double unit_;
  bool is_mixed_;
  std::int64_t chain_links_ = 0;  // the first rows
  Margins column_margins_, row_margins_;
};

}  // namespace

Planted planted_optimum(unsigned seed, Structure structure) {
  return Planter(seed, structure).planted;
}

Planted planted_infeasible(unsigned seed, Structure structure) {
  Planter planter(seed, structure);
  Lp& lp = planter.lp();
  std::fill(lp.cost.begin(), lp.cost.end(), 0);
  Vector& ray = planter.planted.ray = planter.sparse_vector(lp.row_lower.size());
  ray[0] = 1;
  // Every bound that the ray points at passes through x; then one of them moves beyond it.
  const Vector& x = planter.planted.point.x;
  const Vector activity = times(lp, x);
  const Vector paid = transpose_times(lp, ray);
  for (std::size_t i = 0; i < ray.size(); ++i) {
    if (ray[i] != 0) (ray[i] > 0 ? lp.row_lower : lp.row_upper)[i] = activity[i];
  }
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (std::abs(paid[j]) > 1e-12) (paid[j] < 0 ? lp.lower : lp.upper)[j] = x[j];
  }
  lp.row_lower[0] += 0.25;
  lp.row_upper[0] += 0.25;
  return planter.planted;
}

Planted planted_unbounded(unsigned seed, Structure structure) {
  Planter planter(seed, structure);
  Lp& lp = planter.lp();
  Vector& ray = planter.planted.ray = planter.sparse_vector(lp.cost.size());
  ray[0] = 1;
  planter.follow_chains(ray);
  const auto clear_the_way = [](const Vector& moves, Vector& lower, Vector& upper) {
    for (std::size_t k = 0; k < moves.size(); ++k) {
      if (moves[k] > 1e-12) upper[k] = infinity;
      if (moves[k] < -1e-12) lower[k] = -infinity;
    }
  };
  clear_the_way(ray, lp.lower, lp.upper);
  clear_the_way(times(lp, ray), lp.row_lower, lp.row_upper);
  lp.cost[0] -= sense(lp) * (minimised_objective(lp, ray) - (sense(lp) * lp.constant) + 1);
  return planter.planted;
}

double minimised_objective(const Lp& lp, const Vector& x) {
  double value = lp.constant;
  for (std::size_t j = 0; j < lp.cost.size(); ++j) value += lp.cost[j] * x.at(j);
  return sense(lp) * value;
}

double optimality_error(const Lp& lp, const PrimalDual& point) {
  Vector z = transpose_times(lp, point.y);
  for (std::size_t j = 0; j < z.size(); ++j) z[j] = (sense(lp) * lp.cost[j]) - z[j];
  const Priced rows = price(point.y, lp.row_lower, lp.row_upper);
  const Priced columns = price(z, lp.lower, lp.upper);
  if (outside(point.x, lp.lower, lp.upper) > 0 || rows.unabsorbed > 0) return infinity;
  const double dual = rows.value + columns.value + (sense(lp) * lp.constant);
  return std::max({std::abs(minimised_objective(lp, point.x) - dual), columns.unabsorbed,
                   outside(times(lp, point.x), lp.row_lower, lp.row_upper)});
}

double dual_ray_error(const Lp& lp, const Vector& ray) {
  Vector z = transpose_times(lp, ray);
  for (double& value : z) value = -value;
  const Priced rows = price(ray, lp.row_lower, lp.row_upper);
  const Priced columns = price(z, lp.lower, lp.upper);
  const double value = rows.value + columns.value;
  return value > 1e-9 ? std::max(rows.unabsorbed, columns.unabsorbed) / value : infinity;
}

double primal_ray_error(const Lp& lp, const Vector& ray) {
  const auto cone = [](Vector bounds) {
    for (double& bound : bounds) bound = std::isfinite(bound) ? 0 : bound;
    return bounds;
  };
  const double gain = (sense(lp) * lp.constant) - minimised_objective(lp, ray);
  const double violation =
      std::max(outside(ray, cone(lp.lower), cone(lp.upper)),
               outside(times(lp, ray), cone(lp.row_lower), cone(lp.row_upper)));
  return gain > 1e-9 ? violation / gain : infinity;
}

}  // namespace aapdlp::test
