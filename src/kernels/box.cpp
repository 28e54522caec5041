#include "kernels/box.h"

#include <array>
#include <cmath>

#include "kernels/vector_loops.h"

namespace aapdlp {
namespace {

template <class Entry>
SquaredLengths weighted_squares(const Box& box, Entry entry) {
  const auto square = [entry, weight = box.weight.data()](std::size_t i) {
    return std::array{entry(i) * entry(i) / weight[i]};
  };
  std::array sums{sums_over(0, box.layout.columns, square)[0],
                  sums_over(box.layout.columns, box.layout.size(), square)[0]};
  box.layout.comm.allreduce(sums, Reduce::sum);
  return {sums[0], sums[1]};
}

}  // namespace

Box box_of(const Comm& comm, const Lp& lp) {
  Box box(Layout{comm, lp.cost.size(), lp.row_lower.size()});
  const double sense = lp.maximise ? -1 : 1;
  box.constant = sense * lp.constant;
  std::ranges::transform(lp.cost, box.cost.begin(), [&](double cost) { return sense * cost; });
  std::ranges::copy(lp.row_lower, std::ranges::copy(lp.lower, box.lower.begin()).out);
  std::ranges::copy(lp.row_upper, std::ranges::copy(lp.upper, box.upper.begin()).out);
  std::ranges::fill(box.weight, 1);
  const auto is_huge = [](double bound) {
    return std::isfinite(bound) && std::abs(bound) > huge_bound;
  };
  box.has_huge_bounds =
      comm.any(std::ranges::any_of(lp.lower, is_huge) || std::ranges::any_of(lp.upper, is_huge));
  return box;
}

void project(const Box& box, Point& point) {
  const double* const lower = box.lower.data();
  const double* const upper = box.upper.data();
  double* const z = point.data();
  for_each_index(0, box.layout.columns,
                 [=](std::size_t j) { z[j] = clip(z[j], lower[j], upper[j]); });
  for_each_index(box.layout.columns, point.size(),
                 [=](std::size_t i) { z[i] = allowed(z[i], lower[i], upper[i]); });
}

SquaredLengths squared_distance(const Box& box, const Point& a, const Point& b) {
  return weighted_squares(
      box, [to = a.data(), from = b.data()](std::size_t i) { return to[i] - from[i]; });
}

SquaredLengths squared_length(const Box& box, const Point& point) {
  return weighted_squares(box, [z = point.data()](std::size_t i) { return z[i]; });
}

}  // namespace aapdlp
