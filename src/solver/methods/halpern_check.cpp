#include "solver/methods/halpern_check.h"

#include <cmath>

#include "parallel/profile.h"

namespace aapdlp {

MapSample HalpernCheck::evaluate(const ActiveModel& model, Steps steps, const Point& z,
                                 ScratchVectors& scratch) {
  auto& [move, weighted_move] = scratch;
  model.map().step(z, image, steps, {.products = &products});
  for_each_index(0, z.size(), [g = move.data(), to = image.data(), from = z.data()](std::size_t i) {
    g[i] = to[i] - from[i];
  });
  const double squares = model.metric().weigh_move(steps, move, products, weighted_move);
  residual = std::isfinite(squares) ? std::sqrt(squares) : std::nan("");
  has_products = true;
  log_flops(8 * static_cast<double>(z.size()));
  return {image, move, weighted_move, residual};
}

}  // namespace aapdlp
