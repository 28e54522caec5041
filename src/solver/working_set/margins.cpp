#include "solver/working_set/margins.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace aapdlp {

Margins::Margins(const Point& products, const Tuning::Freezing& tuning)
    : tuning_(tuning),
      at_last_pricing_(products.all().begin(), products.all().end()),
      at_epoch_start_(at_last_pricing_),
      movement_(products.size(), 0) {}

Margins::Measured Margins::measure(const LpVectors& vectors, Steps steps,
                                   std::span<const WorkingSetStatus> statuses, const Point& point,
                                   Point products) {
  const double* const product = products.data();
  double* const safety = products.data();  // each entry is written once it has been read
  const double* const z = point.data();
  const double* const cost = vectors.cost.data();
  const double* const lower = vectors.lower.data();
  const double* const upper = vectors.upper.data();
  const double* const diagonal = vectors.preconditioner.data();
  const WorkingSetStatus* const status = statuses.data();

  const auto set_safety = [product, safety, decay = static_cast<float>(tuning_.movement_decay),
                           share_of_drift = static_cast<float>(tuning_.share_of_drift),
                           last = at_last_pricing_.data(), first = at_epoch_start_.data(),
                           movement = movement_.data()](std::size_t i, double margin,
                                                        double otherwise) {
    const auto now = static_cast<float>(product[i]);
    const float recent = std::max(decay * movement[i], std::abs(now - last[i]));
    const double moved = std::max(recent, share_of_drift * std::abs(now - first[i]));
    movement[i] = recent;
    last[i] = now;
    const double ratio = margin / moved;
    // An entry whose product has never moved is safe even with no margin.
    const double with_margin = moved > 0 ? ratio : infinity;
    safety[i] = margin >= 0 ? with_margin : otherwise;
  };

  const auto [by_columns] = sums_over(0, vectors.layout.columns, [=](std::size_t j) {
    const double gradient = cost[j] - product[j];
    const double width = upper[j] - lower[j];
    const double if_not_at_lower = z[j] == upper[j] ? -gradient : -infinity;
    const double if_not_fixed = z[j] == lower[j] ? gradient : if_not_at_lower;
    const double margin = width == 0 ? infinity : if_not_fixed;
    const double step = steps.primal * diagonal[j];
    const double move = clip(-step * margin, 0, width);
    const double squared = move * move / step;
    const bool frozen = status[j] == WorkingSetStatus::frozen;
    set_safety(j, margin, -std::abs(gradient));
    return std::array{frozen ? squared : 0};
  });
  const auto [by_rows] =
      sums_over(vectors.layout.columns, vectors.layout.size(), [=](std::size_t i) {
        const double above = product[i] - lower[i];
        const double below = upper[i] - product[i];
        const double slack = std::min(above, below);
        const double violation = std::min(slack, 0.0);
        const double squared = violation * violation * steps.dual * diagonal[i];
        const bool frozen = status[i] == WorkingSetStatus::frozen;
        const double off_its_bound = z[i] > 0 ? above : below;
        set_safety(i, z[i] == 0 ? slack : -infinity,
                   z[i] == 0 ? violation : -std::abs(off_its_bound));
        return std::array{frozen ? squared : 0};
      });
  return {std::move(products),
          std::sqrt(vectors.layout.comm.reduced(by_columns + by_rows, Reduce::sum))};
}

void Margins::serialise(Archive& archive, const std::string& group, const Layout& layout) {
  serialise_converted(archive, group + "products_at_last_review", layout, at_last_pricing_);
  serialise_converted(archive, group + "products_at_epoch_start", layout, at_epoch_start_);
  serialise_converted(archive, group + "movement", layout, movement_);
}

}  // namespace aapdlp
