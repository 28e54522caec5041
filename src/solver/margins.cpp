#include "solver/margins.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace aapdlp {
namespace {

/// Movement is the larger of a fading maximum of the changes between reviews, and a share of the
/// drift, which is the change over the epoch.
constexpr float fade = 0.3F;
constexpr float share_of_drift = 0.15F;

}  // namespace

Margins::Margins(const Point& products)
    : at_last_review_(products.all().begin(), products.all().end()),
      at_epoch_start_(at_last_review_),
      movement_(products.size(), 0) {}

double Margins::measure(const Box& box, Steps steps, std::span<const Activity> active,
                        const Point& point, Point& products) {
  double* const product = products.data();
  const double* const z = point.data();
  const double* const cost = box.cost.data();
  const double* const lower = box.lower.data();
  const double* const upper = box.upper.data();
  const double* const weight = box.weight.data();
  const Activity* const activity = active.data();

  const auto set_safety = [product, last = at_last_review_.data(), first = at_epoch_start_.data(),
                           movement = movement_.data()](std::size_t i, double margin,
                                                        double otherwise) {
    const auto now = static_cast<float>(product[i]);
    const float recent = std::max(fade * movement[i], std::abs(now - last[i]));
    const double moved = std::max(recent, share_of_drift * std::abs(now - first[i]));
    movement[i] = recent;
    last[i] = now;
    const double ratio = margin / moved;
    // What has never moved is safe even on the very edge.
    const double with_margin = moved > 0 ? ratio : infinity;
    product[i] = margin >= 0 ? with_margin : otherwise;
  };

  const auto [by_columns] = sums_over(0, box.layout.columns, [=](std::size_t j) {
    const double gradient = cost[j] - product[j];
    const double width = upper[j] - lower[j];
    const double if_not_at_lower = z[j] == upper[j] ? -gradient : -infinity;
    const double if_not_fixed = z[j] == lower[j] ? gradient : if_not_at_lower;
    const double margin = width == 0 ? infinity : if_not_fixed;
    const double step = steps.primal * weight[j];
    const double move = clip(-step * margin, 0, width);
    const double squared = move * move / step;
    const bool frozen = activity[j] == Activity::frozen;
    set_safety(j, margin, -std::abs(gradient));
    return std::array{frozen ? squared : 0};
  });
  const auto [by_rows] = sums_over(box.layout.columns, box.layout.size(), [=](std::size_t i) {
    const double above = product[i] - lower[i];
    const double below = upper[i] - product[i];
    const double slack = std::min(above, below);
    const double violation = std::min(slack, 0.0);
    const double squared = violation * violation * steps.dual * weight[i];
    const bool frozen = activity[i] == Activity::frozen;
    const double off_its_bound = z[i] > 0 ? above : below;
    set_safety(i, z[i] == 0 ? slack : -infinity, z[i] == 0 ? violation : -std::abs(off_its_bound));
    return std::array{frozen ? squared : 0};
  });
  return std::sqrt(box.layout.comm.reduced(by_columns + by_rows, Reduce::sum));
}

void Margins::exchange_state(Archive& archive, const std::string& group, const Layout& layout) {
  exchange_converted(archive, group + "products_at_last_review", layout, at_last_review_);
  exchange_converted(archive, group + "products_at_epoch_start", layout, at_epoch_start_);
  exchange_converted(archive, group + "movement", layout, movement_);
}

}  // namespace aapdlp
