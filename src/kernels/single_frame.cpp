#include "kernels/single_frame.h"

namespace aapdlp {

bool SingleFrame::set(const LpVectors& vectors, const Point& origin, const Point& products,
                      Steps of_epoch) {
  steps = of_epoch;
  for (Buffer<float>* vector : {&cost, &lower, &upper, &step}) vector->resize(origin.size());
  const auto set_part = [&](std::size_t begin, std::size_t end, double factor, const double* value,
                            auto cost_of) {
    return sums_over(begin, end,
                     [=, costs = cost.data(), lowers = lower.data(), uppers = upper.data(),
                      lengths = step.data(), low = vectors.lower.data(), up = vectors.upper.data(),
                      diagonal = vectors.preconditioner.data()](std::size_t i) {
                       costs[i] = static_cast<float>(cost_of(i));
                       lowers[i] = static_cast<float>(low[i] - value[i]);
                       uppers[i] = static_cast<float>(up[i] - value[i]);
                       const double length = factor * diagonal[i];
                       lengths[i] = static_cast<float>(length);
                       return std::array{is_in_single_range(length) ? 0.0 : 1.0};
                     })[0];
  };
  const std::size_t columns = vectors.layout.columns;
  const double* const z = origin.data();
  const double* const product = products.data();
  return set_part(0, columns, steps.primal, z,
                  [product, c = vectors.cost.data()](std::size_t j) { return c[j] - product[j]; }) +
             set_part(columns, origin.size(), steps.dual, product,
                      [z](std::size_t i) { return -z[i]; }) ==
         0;
}

}  // namespace aapdlp
