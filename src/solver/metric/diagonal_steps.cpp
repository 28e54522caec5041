#include "solver/metric/diagonal_steps.h"

#include <algorithm>

#include "solver/core/serialise.h"

namespace aapdlp {

void expect_moves(PdhgMap& map, const DisplacementEstimate& estimate,
                  std::span<const float> factors, Point& moves, Point& denominators) {
  for_each_index(0, factors.size(),
                 [move = moves.data(), relative = estimate.data(), factor = factors.data()](
                     std::size_t i) { move[i] = static_cast<double>(relative[i]) * factor[i]; });
  map.multiply_absolute(moves, denominators);
}

void set_diagonal_steps(PdhgMap& map, std::span<const float> factors, const Point& moves,
                        const Point& denominators, double least) {
  for_each_index(0, factors.size(),
                 [least, step = map.preconditioner().data(), move = moves.data(),
                  denominator = denominators.data(), factor = factors.data()](std::size_t i) {
                   step[i] = move[i] * factor[i] / (denominator[i] * factor[i] + least);
                 });
}

// The step multiplied y' - g_y and x' + g_x. So the products of g give both those of the image
// and P g.
double weigh_diagonally(const LpVectors& vectors, std::size_t begin, std::size_t end, Steps steps,
                        const Point& move, Point& products, Point& weighted) {
  const bool of_columns = begin < vectors.layout.columns;
  return sums_over(begin, end,
                   [step = of_columns ? steps.primal : steps.dual, sign = of_columns ? 1.0 : -1.0,
                    g = move.data(), product = products.data(), pg = weighted.data(),
                    diagonal = vectors.preconditioner.data()](std::size_t i) {
                     product[i] += sign * pg[i];
                     pg[i] += g[i] / (step * diagonal[i]);
                     return std::array{g[i] * pg[i]};
                   })[0];
}

void serialise_mapped(Archive& archive, const std::string& name, const MapFactory& maps,
                      std::span<double> values) {
  const Layout& layout = maps.problem().layout();
  std::vector<double> whole(layout.size());
  if (!archive.loading()) maps.map().to_problem(values, whole);
  serialise_whole(archive, name, layout, whole);
  if (!archive.loading()) return;
  std::ranges::fill(values, 0);  // for the padding
  maps.map().from_problem(whole, values);
}

}  // namespace aapdlp
