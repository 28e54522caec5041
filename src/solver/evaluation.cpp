#include "solver/evaluation.h"

#include <cmath>

namespace aapdlp {

void Evaluation::evaluate(PdhgMap& map, Steps steps, const Point& z, Point& products) {
  const Box& box = map.box();
  const std::size_t size = z.size();
  map.step(z, image, steps, {.products = &products});
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) move[i] = image[i] - z[i];
  map.multiply(move, metric_move);

  // The step multiplied y and x_next + g_x, so the products of the move give those of the image.
  const auto finish = [&](std::size_t begin, std::size_t end, double step, double sign) {
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (std::size_t i = begin; i < end; ++i) {
      products[i] += sign * metric_move[i];
      metric_move[i] += move[i] / (step * box.weight[i]);
      squares += move[i] * metric_move[i];
    }
    return squares;
  };
  const double mine = finish(0, box.layout.columns, steps.primal, 1) +
                      finish(box.layout.columns, size, steps.dual, -1);
  const double squares = box.layout.comm.reduced(mine, Reduce::sum);
  residual = std::isfinite(squares) ? std::sqrt(squares) : std::nan("");
}

}  // namespace aapdlp
