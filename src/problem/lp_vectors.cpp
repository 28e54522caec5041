#include "problem/lp_vectors.h"

#include <array>
#include <cmath>

#include "parallel/vector_loops.h"

namespace aapdlp {
namespace {

template <class Entry>
SquaredLengths weighted_squares(const LpVectors& vectors, Entry entry) {
  const auto square = [entry, diagonal = vectors.preconditioner.data()](std::size_t i) {
    return std::array{entry(i) * entry(i) / diagonal[i]};
  };
  std::array sums{sums_over(0, vectors.layout.columns, square)[0],
                  sums_over(vectors.layout.columns, vectors.layout.size(), square)[0]};
  vectors.layout.comm.allreduce(sums, Reduce::sum);
  return {sums[0], sums[1]};
}

void find_huge_bounds(LpVectors& vectors) {
  const auto any_huge = [&](std::span<const double> bounds) {
    return std::ranges::any_of(bounds.first(vectors.layout.columns), [](double bound) {
      return std::isfinite(bound) && std::abs(bound) > huge_bound;
    });
  };
  vectors.has_huge_bounds =
      vectors.layout.comm.any(any_huge(vectors.lower) || any_huge(vectors.upper));
}

}  // namespace

LpVectors vectors_of(const Comm& comm, const Lp& lp) {
  LpVectors vectors(Layout{comm, lp.cost.size(), lp.row_lower.size()});
  const double sense = lp.maximise ? -1 : 1;
  vectors.constant = sense * lp.constant;
  std::ranges::transform(lp.cost, vectors.cost.begin(), [&](double cost) { return sense * cost; });
  std::ranges::copy(lp.row_lower, std::ranges::copy(lp.lower, vectors.lower.begin()).out);
  std::ranges::copy(lp.row_upper, std::ranges::copy(lp.upper, vectors.upper.begin()).out);
  std::ranges::fill(vectors.preconditioner, 1);
  find_huge_bounds(vectors);
  return vectors;
}

Lp lp_of(const LpVectors& vectors, SparseRows matrix) {
  const auto columns = static_cast<std::ptrdiff_t>(vectors.layout.columns);
  Lp lp;
  lp.constant = vectors.constant;
  lp.cost.assign(vectors.cost.begin(), vectors.cost.end());
  lp.lower.assign(vectors.lower.begin(), vectors.lower.begin() + columns);
  lp.upper.assign(vectors.upper.begin(), vectors.upper.begin() + columns);
  lp.row_lower.assign(vectors.lower.begin() + columns, vectors.lower.end());
  lp.row_upper.assign(vectors.upper.begin() + columns, vectors.upper.end());
  lp.matrix = std::move(matrix);
  return lp;
}

void drop_objective(LpVectors& vectors) {
  std::ranges::fill(vectors.cost, 0);
  vectors.constant = 0;
}

void drop_bounds(LpVectors& vectors) {
  for (double& bound : vectors.lower) bound = std::isfinite(bound) ? 0 : bound;
  for (double& bound : vectors.upper) bound = std::isfinite(bound) ? 0 : bound;
  vectors.constant = 0;
}

LpVectors changed(LpVectors vectors, const std::function<void(LpVectors&)>& change) {
  change(vectors);
  find_huge_bounds(vectors);
  return vectors;
}

void project(const LpVectors& vectors, Point& point) {
  const double* const lower = vectors.lower.data();
  const double* const upper = vectors.upper.data();
  double* const z = point.data();
  for_each_index(0, vectors.layout.columns,
                 [=](std::size_t j) { z[j] = clip(z[j], lower[j], upper[j]); });
  for_each_index(vectors.layout.columns, point.size(),
                 [=](std::size_t i) { z[i] = allowed(z[i], lower[i], upper[i]); });
}

SquaredLengths squared_distance(const LpVectors& vectors, const Point& a, const Point& b) {
  return weighted_squares(
      vectors, [to = a.data(), from = b.data()](std::size_t i) { return to[i] - from[i]; });
}

SquaredLengths squared_length(const LpVectors& vectors, const Point& point) {
  return weighted_squares(vectors, [z = point.data()](std::size_t i) { return z[i]; });
}

}  // namespace aapdlp
