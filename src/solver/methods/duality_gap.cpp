#include "solver/methods/duality_gap.h"

#include <array>
#include <cmath>

#include "kernels/prox.h"

namespace aapdlp {
namespace {

struct Probe {
  double distance, gap;
};

/// The maximiser within any radius is a proximal step of some length, taken on both sides at once.
Probe probe(const LpVectors& vectors, const Point& point, const Point& products, double omega,
            double length) {
  double squares = 0;
  double gap = 0;
  const std::size_t size = point.size();
#pragma omp simd reduction(+ : squares, gap)
  for (std::size_t j = 0; j < vectors.layout.columns; ++j) {
    const double gradient = vectors.cost[j] - products[j];
    const double weight = vectors.preconditioner[j] / omega;
    const double move = primal_prox(0.0, length * weight, gradient, vectors.lower[j] - point[j],
                                    vectors.upper[j] - point[j]);
    squares += move * move / weight;
    gap -= gradient * move;
  }
#pragma omp simd reduction(+ : squares, gap)
  for (std::size_t i = vectors.layout.columns; i < size; ++i) {
    const double weight = vectors.preconditioner[i] * omega;
    const double y =
        dual_prox(point[i], length * weight, products[i], vectors.lower[i], vectors.upper[i]);
    const double below = vectors.lower[i] - products[i];
    const double above = vectors.upper[i] - products[i];
    squares += (y - point[i]) * (y - point[i]) / weight;
    gap += bound_value(y, below, above) - bound_value(point[i], below, above);
  }
  std::array sums{squares, gap};
  vectors.layout.comm.allreduce(sums, Reduce::sum);
  return {std::sqrt(sums[0]), sums[1]};
}

}  // namespace

double normalised_gap(const LpVectors& vectors, const Point& point, const Point& products,
                      double omega, double radius) {
  constexpr int most_probes = 16;
  constexpr double accuracy = 0.02;
  if (!(radius > 0)) return 0;
  // Distance grows with the length, and never faster than in proportion: a secant in logarithms.
  double length = 1;
  double slope = 1;
  Probe found = probe(vectors, point, products, omega, length);
  for (int probes = 1; probes < most_probes && found.distance > 0; ++probes) {
    const double miss = std::log(radius / found.distance);
    if (std::abs(miss) <= accuracy) return found.gap / found.distance;
    const double jump = miss / slope;
    length *= std::exp(jump);
    const Probe next = probe(vectors, point, products, omega, length);
    slope = clip(std::log(next.distance / found.distance) / jump, 0.25, 1);
    found = next;
  }
  return found.gap / std::max(radius, found.distance);  // the bounds are nearer than the radius
}

}  // namespace aapdlp
