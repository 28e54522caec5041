#include "kernels/box.h"

#include <array>
#include <cmath>

namespace aapdlp {

Box box_of(const Comm& comm, const Lp& lp) {
  Box box(Layout{comm, lp.cost.size(), lp.row_lower.size()});
  const double sense = lp.maximise ? -1 : 1;
  box.constant = sense * lp.constant;
  std::ranges::transform(lp.cost, box.cost.begin(), [&](double cost) { return sense * cost; });
  std::ranges::copy(lp.row_lower, std::ranges::copy(lp.lower, box.lower.begin()).out);
  std::ranges::copy(lp.row_upper, std::ranges::copy(lp.upper, box.upper.begin()).out);
  const auto is_huge = [](double bound) {
    return std::isfinite(bound) && std::abs(bound) > huge_bound;
  };
  box.has_huge_bounds =
      comm.any(std::ranges::any_of(lp.lower, is_huge) || std::ranges::any_of(lp.upper, is_huge));
  return box;
}

void project(const Box& box, Point& point) {
  for (std::size_t j = 0; j < box.layout.columns; ++j) {
    point[j] = clip(point[j], box.lower[j], box.upper[j]);
  }
  for (std::size_t i = box.layout.columns; i < point.size(); ++i) {
    point[i] = allowed(point[i], box.lower[i], box.upper[i]);
  }
}

SquaredLengths squared_distance(const Box& box, const Point& a, const Point& b) {
  const auto over = [&](std::size_t begin, std::size_t end) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = begin; i < end; ++i) sum += (a[i] - b[i]) * (a[i] - b[i]) / box.weight[i];
    return sum;
  };
  std::array sums{over(0, box.layout.columns), over(box.layout.columns, a.size())};
  box.layout.comm.allreduce(sums, Reduce::sum);
  return {sums[0], sums[1]};
}

}  // namespace aapdlp
