#include "solver/working_set.h"

#include <algorithm>
#include <array>
#include <cmath>
#include "solver/knob.h"

namespace aapdlp {
namespace {

/// Sums over the columns, or over the rows, of a set.
struct Share {
  double lines = 0, entries = 0;
};

/// As if the active rows and the active columns were independent.
double estimated_work(Share columns, Share rows, std::int64_t nonzeros) {
  return 2 * columns.entries * rows.entries /
             static_cast<double>(std::max<std::int64_t>(nonzeros, 1)) +
         work_of_an_update * (columns.lines + rows.lines);
}

void exchange_converted(Archive& archive, const std::string& name, const Layout& layout,
                        auto& stored) {
  std::vector<double> values(stored.begin(), stored.end());
  exchange_whole(archive, "state/working_set/" + name, layout, values);
  std::copy(values.begin(), values.end(), stored.begin());
}

}  // namespace

WorkingSet::WorkingSet(const MethodContext& context, const Point& start)
    : context_(context),
      point_(context.maps.problem().layout()),
      products_(context.maps.problem().layout()),
      active_(start.size(), 1),
      proposed_(start.size(), 1),
      movement_(start.size(), 0) {
  point_.assign(start);
  context.maps.problem().multiply(point_, products_);
  at_last_review_.assign(products_.all().begin(), products_.all().end());
  at_epoch_start_ = at_last_review_;
}

WorkingSet::Review WorkingSet::review(const Point& point, const Point* resting) {
  const Problem& problem = context_.maps.problem();
  const Box& box = problem.box();
  const std::size_t size = box.layout.size();
  if (resting != nullptr) {
    products_.fill(1);
    context_.map().to_problem(resting->all(), products_.all());
    for (std::size_t i = 0; i < size; ++i) proposed_[i] = products_[i] == 0 ? 1 : 0;
  } else {
    std::ranges::fill(proposed_, 0);
  }
  context_.map().to_problem(point.all(), point_.all());
  problem.multiply(point_, products_);

  const float fade = KNOB(FADE, 0.8);
  const float epoch_share = KNOB(EPOCH, 0.3);
  const double safety = KNOB(SAFETY, 1);
  const double keep = KNOB(KEEP, 1);
  for (std::size_t i = 0; i < size; ++i) {
    const auto product = static_cast<float>(products_[i]);
    movement_[i] = std::max(fade * movement_[i], std::abs(product - at_last_review_[i]));
    at_last_review_[i] = product;
  }

  const Steps steps = context_.course.steps();
  double held_back = 0;
  std::array<Share, 4> shares{};  // columns and rows now, then as proposed
  const auto decide = [&](std::size_t i, double margin, double length, Share& now, Share& then) {
    const double movement =
        std::max(movement_[i], epoch_share * std::abs(at_last_review_[i] - at_epoch_start_[i]));
    proposed_[i] |= static_cast<std::uint8_t>(!(margin > (active_[i] ? safety : keep) * movement) &&
                                              !(margin == 0 && movement == 0 && KNOB(ZERO, 1) > 0));
    now.lines += active_[i];
    now.entries += active_[i] * length;
    then.lines += proposed_[i];
    then.entries += proposed_[i] * length;
  };
  for (std::size_t j = 0; j < box.layout.columns; ++j) {
    const double x = point_[j];
    const double gradient = box.cost[j] - products_[j];
    const double step = steps.primal * box.weight[j];
    const double move = clip(-step * gradient, box.lower[j] - x, box.upper[j] - x);
    held_back += (1 - active_[j]) * move * move / step;
    const double against_lower = x == box.lower[j] ? gradient : -infinity;
    const double against_upper = x == box.upper[j] ? -gradient : -infinity;
    decide(j, box.lower[j] == box.upper[j] ? infinity : std::max(against_lower, against_upper),
           problem.k_transposed().length(j), shares[0], shares[2]);
  }
  for (std::size_t i = box.layout.columns; i < size; ++i) {
    const double slack = std::min(products_[i] - box.lower[i], box.upper[i] - products_[i]);
    const double violation = std::min(slack, 0.0);
    held_back += (1 - active_[i]) * violation * violation * steps.dual * box.weight[i];
    decide(i, point_[i] == 0 ? slack : -infinity, problem.k().length(i - box.layout.columns),
           shares[1], shares[3]);
  }
  if (resting == nullptr) at_epoch_start_ = at_last_review_;

  std::array<double, 9> sums{held_back};
  for (std::size_t s = 0; s < shares.size(); ++s) {
    sums[1 + 2 * s] = shares[s].lines;
    sums[2 + 2 * s] = shares[s].entries;
  }
  problem.comm().allreduce(sums, Reduce::sum);
  const double now = estimated_work({sums[1], sums[2]}, {sums[3], sums[4]}, problem.nonzeros());
  const double then = estimated_work({sums[5], sums[6]}, {sums[7], sums[8]}, problem.nonzeros());
  return {evaluate_kkt(box, context_.yardstick, point_, products_), std::sqrt(sums[0]),
          (then + 1) / (now + 1)};
}

void WorkingSet::adopt() {
  active_ = proposed_;
  restricted_ = context_.maps.problem().comm().any(std::ranges::count(active_, 0) > 0);
}

void WorkingSet::exchange_state(Archive& archive) {
  const Layout& layout = context_.maps.problem().layout();
  exchange_flag(archive, "state/working_set/restricted", restricted_);
  exchange_whole(archive, "state/working_set/point", layout, point_.all());
  exchange_converted(archive, "active", layout, active_);
  exchange_converted(archive, "products_at_last_review", layout, at_last_review_);
  exchange_converted(archive, "products_at_epoch_start", layout, at_epoch_start_);
  exchange_converted(archive, "movement", layout, movement_);
}

}  // namespace aapdlp
