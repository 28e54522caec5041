#include "solver/methods/halpern_check.h"

#include <cmath>

#include "kernels/coupled_rows.h"
#include "parallel/profile.h"

namespace aapdlp {

MapSample HalpernCheck::evaluate(PdhgMap& map, Steps steps, const Point& z,
                                 ScratchVectors& scratch) {
  auto& [move, metric_move] = scratch;
  const LpVectors& vectors = map.vectors();
  const std::size_t size = z.size();
  map.step(z, image, steps, {.products = &products});
  double* const g = move.data();
  for_each_index(
      0, size, [g, to = image.data(), from = z.data()](std::size_t i) { g[i] = to[i] - from[i]; });
  map.multiply(move, metric_move);

  // With g = T(z) - z, the step multiplied y' - g_y and x' + g_x. So the products of g give both
  // those of the image and M g.
  double* const product = products.data();
  double* const metric = metric_move.data();
  const double* const diagonal = vectors.preconditioner.data();
  const auto finish = [&](std::size_t begin, std::size_t end, double step, double sign) {
    return sums_over(begin, end, [=](std::size_t i) {
      product[i] += sign * metric[i];
      metric[i] += g[i] / (step * diagonal[i]);
      return std::array{g[i] * metric[i]};
    })[0];
  };
  double mine = finish(0, vectors.layout.columns, steps.primal, 1);
  if (const CoupledRows* const coupled = map.coupled_rows()) {
    // Their step solved M g_y = sigma (b - A (x' + g_x)), which gives M g_y with no product.
    mine += sums_over(coupled->begin(), coupled->end(),
                      [=, target = vectors.lower.data()](std::size_t i) {
                        product[i] -= metric[i];
                        metric[i] = target[i] - product[i];
                        return std::array{g[i] * metric[i]};
                      })[0];
    mine += finish(vectors.layout.columns, coupled->begin(), steps.dual, -1) +
            finish(coupled->end(), size, steps.dual, -1);
  } else {
    mine += finish(vectors.layout.columns, size, steps.dual, -1);
  }
  const double squares = vectors.layout.comm.reduced(mine, Reduce::sum);
  residual = std::isfinite(squares) ? std::sqrt(squares) : std::nan("");
  has_products = true;
  log_flops(8 * static_cast<double>(size));
  return {image, move, metric_move, residual};
}

}  // namespace aapdlp
