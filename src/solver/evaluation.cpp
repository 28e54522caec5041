#include "solver/evaluation.h"

#include <cmath>

namespace aapdlp {

void Evaluation::evaluate(PdhgMap& map, Steps steps, const Point& z, Point& products) {
  const Box& box = map.box();
  const std::size_t size = z.size();
  map.step(z, image, steps, {.products = &products});
  double* const g = move.data();
  for_each_index(
      0, size, [g, to = image.data(), from = z.data()](std::size_t i) { g[i] = to[i] - from[i]; });
  map.multiply(move, metric_move);

  // The step multiplied y and x_next + g_x, so the products of the move give those of the image.
  double* const product = products.data();
  double* const metric = metric_move.data();
  const double* const weight = box.weight.data();
  const auto finish = [&](std::size_t begin, std::size_t end, double step, double sign) {
    return sums_over(begin, end, [=](std::size_t i) {
      product[i] += sign * metric[i];
      metric[i] += g[i] / (step * weight[i]);
      return std::array{g[i] * metric[i]};
    })[0];
  };
  const double mine = finish(0, box.layout.columns, steps.primal, 1) +
                      finish(box.layout.columns, size, steps.dual, -1);
  const double squares = box.layout.comm.reduced(mine, Reduce::sum);
  residual = std::isfinite(squares) ? std::sqrt(squares) : std::nan("");
}

}  // namespace aapdlp
