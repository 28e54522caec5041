#include "kernels/matmult_map.h"

#include <algorithm>

namespace aapdlp {

MatMultMap::MatMultMap(const Problem& problem, const Restriction* restriction)
    : problem_(problem),
      k_transposed_(problem.k().transposed()),
      box_(problem.box()),
      active_(box_.layout.size(), 1),
      products_(box_.layout),
      reflected_(box_.layout),
      image_(box_.layout) {
  if (restriction == nullptr) return;
  for (std::size_t i = 0; i < box_.layout.size(); ++i) {
    if (restriction->active[i] != Activity::frozen) continue;
    active_[i] = 0;
    const bool is_column = i < box_.layout.columns;
    box_.lower[i] = is_column ? restriction->frozen[i] : -infinity;
    box_.upper[i] = is_column ? restriction->frozen[i] : infinity;
  }
}

double MatMultMap::step(const Point& z, Point& next, Steps steps, const StepExtras& extras) {
  return step_unless_at(nullptr, z, next, steps, extras);
}

double MatMultMap::step_unless_at(const Point* anchor, const Point& z, Point& next, Steps steps,
                                  const StepExtras& extras) {
  const auto stays = [&](std::size_t i) { return anchor != nullptr && z[i] == (*anchor)[i]; };
  Point& products = extras.products != nullptr ? *extras.products : products_;
  const std::size_t columns = box_.layout.columns;
  const std::size_t size = box_.layout.size();

  aapdlp::multiply(k_transposed_.get(), z.y_vec(), products.x_vec());
#pragma omp simd
  for (std::size_t j = 0; j < columns; ++j) {
    const double x = clip(z[j] - steps.primal * box_.weight[j] * (box_.cost[j] - products[j]),
                          box_.lower[j], box_.upper[j]);
    next[j] = stays(j) ? z[j] : x;
    reflected_[j] = next[j] + (next[j] - z[j]);
  }
  problem_.k().multiply(reflected_.x_vec(), products.y_vec());
#pragma omp simd
  for (std::size_t i = columns; i < size; ++i) {
    const double y =
        dual_step(z[i], steps.dual * box_.weight[i], products[i], box_.lower[i], box_.upper[i]);
    next[i] = stays(i) ? z[i] : y;
  }

  if (extras.sum != nullptr) {
    for (std::size_t i = 0; i < size; ++i) (*extras.sum)[i] += next[i];
  }
  if (!extras.measure) return 0;
  double moved = 0;
#pragma omp simd reduction(+ : moved)
  for (std::size_t i = 0; i < size; ++i) {
    moved += (next[i] - z[i]) * (next[i] - z[i]) / box_.weight[i];
  }
  return moved;
}

void MatMultMap::halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first,
                         std::int64_t count, Resting resting) {
  for (std::int64_t k = first; k < first + count; ++k) {
    step_unless_at(passes_over(resting, k) ? &anchor : nullptr, z, image_, steps, {});
    halpern_update(z, image_, anchor, halpern_mix(k));
  }
}

void MatMultMap::multiply_sizes(const Point& z, Point& sizes) {
  for (std::size_t i = 0; i < z.size(); ++i) reflected_[i] = active_[i] != 0 ? z[i] : 0;
  problem_.multiply_sizes(reflected_, sizes);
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
