#include "solver/scaling/adaptive_preconditioner.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "kernels/coupled_rows.h"
#include "solver/core/tuning.h"

namespace aapdlp {
namespace {

/// The sum of some sizes, and how many are not zero.
template <class Size>
std::array<double, 2> sum_and_count(std::size_t begin, std::size_t end, Size size_of) {
  return sums_over(begin, end, [=](std::size_t i) {
    const double size = size_of(i);
    return std::array{size, size != 0 ? 1.0 : 0.0};
  });
}

/// For x and for y, one over the mean of the sizes that are not zero. Collective.
std::array<double, 2> inverse_means(const Comm& comm, const std::array<double, 2>& of_x,
                                    const std::array<double, 2>& of_y) {
  std::array sums{of_x[0], of_x[1], of_y[0], of_y[1]};
  comm.allreduce(sums, Reduce::sum);
  return {sums[1] / sums[0], sums[3] / sums[2]};
}

/// Moves estimates towards the size of `relative(i)`.
template <class Relative>
void blend(std::span<float> estimates, std::size_t begin, std::size_t end,
           HalpernTuning::Preconditioner rule, Relative relative) {
  for_each_index(begin, end, [=, estimate = estimates.data()](std::size_t i) {
    const float now = relative(i);
    const float change =
        std::sqrt(now * now + rule.least_displacement * rule.least_displacement) - estimate[i];
    estimate[i] += (change > 0 ? rule.share_of_rise : rule.share_of_fall) * change;
  });
}

}  // namespace

AdaptivePreconditioner::AdaptivePreconditioner(const MapFactory& maps, Displacements given)
    : maps_(maps),
      given_(std::move(given)),
      of_point_(maps.map().layout().size(), 1),
      factor_(of_point_.size()) {
  PdhgMap& map = maps.map();
  const Comm& comm = map.layout().comm;
  for_each_index(0, factor_.size(),
                 [factor = factor_.data(), diagonal = map.vectors().preconditioner.data()](
                     std::size_t i) { factor[i] = static_cast<float>(std::sqrt(diagonal[i])); });
  if (comm.any(!given_.of_point.empty())) map.from_problem(given_.of_point, of_point_);
  const CoupledRows* const coupled = map.coupled_rows();
  if (coupled == nullptr) return;
  of_products_.assign(of_point_.size(), 1);
  if (comm.any(!given_.of_products.empty())) map.from_problem(given_.of_products, of_products_);
  std::copy_n(of_products_.data() + coupled->first_slack_row(), coupled->slacks(),
              of_point_.data() + coupled->first_slack());
}

void AdaptivePreconditioner::observe(const Point& from, const Point& to, ScratchVectors& scratch) {
  PdhgMap& map = maps_.map();
  const Layout& layout = map.layout();
  const CoupledRows* const coupled = map.coupled_rows();
  const float* const factor = factor_.data();
  const auto move = [a = from.data(), b = to.data()](std::size_t i) { return b[i] - a[i]; };
  const auto size = [=](std::size_t i) { return std::abs(move(i)) / factor[i]; };
  const auto blend_side = [&](std::size_t begin, std::size_t end, double per_unit) {
    if (!std::isnormal(per_unit)) return;
    blend(of_point_, begin, end,
          coupled != nullptr ? tuning.block_preconditioner : tuning.preconditioner,
          [=](std::size_t i) { return static_cast<float>(move(i) * per_unit) / factor[i]; });
  };
  if (coupled == nullptr) {
    const auto [per_x, per_y] = inverse_means(layout.comm, sum_and_count(0, layout.columns, size),
                                              sum_and_count(layout.columns, layout.size(), size));
    blend_side(0, layout.columns, per_x);
    blend_side(layout.columns, layout.size(), per_y);
    return;
  }

  // A block's duals may move far together, so y is measured by the move of K'y. A few entries may
  // move very far, so the unit is the squared mean of the roots.
  for_each_index(0, layout.size(),
                 [=, moved = scratch.first.data()](std::size_t i) { moved[i] = move(i); });
  map.multiply(scratch.first, scratch.second);
  const auto product_size = [factor, product = scratch.second.data()](std::size_t j) {
    return std::abs(product[j]) * factor[j];
  };
  const auto sum_of_roots = [&](auto size_of) {
    return sum_and_count(0, layout.columns, [=](std::size_t j) { return std::sqrt(size_of(j)); });
  };
  const auto roots = inverse_means(layout.comm, sum_of_roots(size), sum_of_roots(product_size));
  const double per_y = roots[1] * roots[1];
  blend_side(0, layout.columns, roots[0] * roots[0]);
  blend_side(layout.columns, layout.size(), per_y);
  if (std::isnormal(per_y)) {
    blend(of_products_, 0, layout.columns, tuning.block_preconditioner,
          [=](std::size_t j) { return static_cast<float>(product_size(j) * per_y); });
  }
  std::copy_n(of_point_.data() + coupled->first_slack(), coupled->slacks(),
              of_products_.data() + coupled->first_slack_row());
}

bool AdaptivePreconditioner::apply(ScratchVectors& scratch) const {
  const LoggedEvent event(Event::preconditioner, 5 * static_cast<double>(factor_.size()));
  PdhgMap& map = maps_.map();
  double* const pq = scratch.first.data();
  double* const sums = scratch.second.data();
  double* const diagonal = map.preconditioner().data();
  const float* const factor = factor_.data();
  for_each_index(0, factor_.size(), [=, estimate = of_point_.data()](std::size_t i) {
    pq[i] = static_cast<double>(estimate[i]) * factor[i];
  });
  map.multiply_absolute(scratch.first, scratch.second);
  const auto set_steps = [&](double least) {
    for_each_index(0, factor_.size(), [=](std::size_t i) {
      diagonal[i] = pq[i] * factor[i] / (sums[i] * factor[i] + least);
    });
  };
  CoupledRows* const coupled = map.coupled_rows();
  if (coupled == nullptr) {
    set_steps(tuning.preconditioner.least_denominator);
    return true;
  }

  // Without their frozen columns, rows may be dependent and M singular.
  const double least = maps_.nonzero_fraction() < 1 ? tuning.blocks.regularisation_if_frozen
                                                    : tuning.blocks.regularisation;
  for_each_index(coupled->begin(), coupled->end(),
                 [=](std::size_t i) { sums[i] += least / factor[i]; });
  // The columns' steps are about to be replaced, so their place can hold the moves of K'y.
  for_each_index(0, map.layout().columns, [=, estimate = of_products_.data()](std::size_t j) {
    diagonal[j] = static_cast<double>(estimate[j]) / factor[j];
  });
  const bool is_factorised = coupled->fit(scratch.first, map.preconditioner(), scratch.second);
  set_steps(tuning.block_preconditioner.least_denominator);
  return !map.layout().comm.any(!is_factorised);
}

Displacements AdaptivePreconditioner::displacements() const {
  Displacements whole = given_;
  const auto add = [&](const std::vector<float>& mine, std::vector<float>& to) {
    to.resize(maps_.problem().layout().size(), 1);
    maps_.map().to_problem(mine, to);
  };
  add(of_point_, whole.of_point);
  if (maps_.map().coupled_rows() != nullptr) add(of_products_, whole.of_products);
  return whole;
}

}  // namespace aapdlp
