#include "kernels/matmult_map.h"

#include <algorithm>

#include "kernels/prox.h"

namespace aapdlp {

MatMultMap::MatMultMap(const Problem& problem, const Restriction* restriction)
    : problem_(problem),
      k_transposed_(problem.k().transposed()),
      vectors_(problem.vectors()),
      active_(vectors_.layout.size(), 1),
      products_(vectors_.layout),
      reflected_(vectors_.layout),
      image_(vectors_.layout) {
  if (restriction == nullptr) return;
  for (std::size_t i = 0; i < vectors_.layout.size(); ++i) {
    if (restriction->status[i] != WorkingSetStatus::frozen) continue;
    active_[i] = 0;
    const bool is_column = i < vectors_.layout.columns;
    vectors_.lower[i] = is_column ? restriction->frozen[i] : -infinity;
    vectors_.upper[i] = is_column ? restriction->frozen[i] : infinity;
  }
}

double MatMultMap::step(const Point& z, Point& next, Steps steps, const StepExtras& extras) {
  return step_unless_at(nullptr, z, next, steps, extras);
}

double MatMultMap::step_unless_at(const Point* anchor, const Point& z, Point& next, Steps steps,
                                  const StepExtras& extras) {
  const auto stays = [&](std::size_t i) { return anchor != nullptr && z[i] == (*anchor)[i]; };
  Point& products = extras.products != nullptr ? *extras.products : products_;
  const std::size_t columns = vectors_.layout.columns;
  const std::size_t size = vectors_.layout.size();

  aapdlp::multiply(k_transposed_.get(), z.y_vec(), products.x_vec());
  problem_.k().add_dense_transposed(z.y(), products.x());
#pragma omp simd
  for (std::size_t j = 0; j < columns; ++j) {
    const double x =
        primal_prox(z[j], steps.primal * vectors_.preconditioner[j], vectors_.cost[j] - products[j],
                    vectors_.lower[j], vectors_.upper[j]);
    next[j] = stays(j) ? z[j] : x;
    reflected_[j] = next[j] + (next[j] - z[j]);
  }
  problem_.k().multiply(reflected_, products);
#pragma omp simd
  for (std::size_t i = columns; i < size; ++i) {
    const double y = dual_prox(z[i], steps.dual * vectors_.preconditioner[i], products[i],
                               vectors_.lower[i], vectors_.upper[i]);
    next[i] = stays(i) ? z[i] : y;
  }

  if (extras.sum != nullptr) {
    for (std::size_t i = 0; i < size; ++i) (*extras.sum)[i] += next[i];
  }
  if (!extras.measure) return 0;
  double moved = 0;
#pragma omp simd reduction(+ : moved)
  for (std::size_t i = 0; i < size; ++i) {
    moved += (next[i] - z[i]) * (next[i] - z[i]) / vectors_.preconditioner[i];
  }
  return moved;
}

void MatMultMap::halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first,
                         std::int64_t count, const HalpernSchedule& schedule) {
  for (std::int64_t k = first; k < first + count; ++k) {
    step_unless_at(schedule.skips_resting(k) ? &anchor : nullptr, z, image_, steps, {});
    halpern_update(z, image_, anchor, schedule.mix(k));
  }
}

void MatMultMap::multiply_absolute(const Point& z, Point& sizes) {
  for (std::size_t i = 0; i < z.size(); ++i) reflected_[i] = active_[i] != 0 ? z[i] : 0;
  problem_.multiply_absolute(reflected_, sizes);
}

void MatMultMap::from_problem(std::span<const double> whole, std::span<double> mine) const {
  std::ranges::copy(whole, mine.begin());
}

void MatMultMap::to_problem(std::span<const double> mine, std::span<double> whole) const {
  std::ranges::copy(mine, whole.begin());
}

void MatMultMap::from_problem(std::span<const float> whole, std::span<float> mine) const {
  std::ranges::copy(whole, mine.begin());
}

void MatMultMap::to_problem(std::span<const float> mine, std::span<float> whole) const {
  std::ranges::copy(mine, whole.begin());
}

}  // namespace aapdlp
