#include "kernels/tuned_map.h"

#include <algorithm>
#include <utility>

namespace aapdlp {
namespace {

constexpr auto x_side = Exchange::x;
constexpr auto y_side = Exchange::y;

Exchange::Vector other(Exchange::Vector v) { return v == x_side ? y_side : x_side; }

}  // namespace

TunedMap::TunedMap(const Problem& problem, Submatrix submatrix, Node& node, SweepFunction sweep)
    : box_(Layout{problem.comm(), submatrix.sides[x_side].placement.slots(),
                  submatrix.sides[y_side].placement.slots()}),
      problem_columns_(problem.layout().columns),
      exchange_(problem.comm(), node, submatrix.parts,
                {submatrix.sides[x_side].slots, submatrix.sides[y_side].slots},
                {submatrix.sides[y_side].lines.index, submatrix.sides[x_side].lines.index}),
      sweep_(sweep),
      alone_(problem.comm().size() == 1) {
  for (Submatrix::Side& side : submatrix.sides) placements_.push_back(std::move(side.placement));
  fill_box(problem.box(), submatrix);
  for (const Vector v : {x_side, y_side}) {
    return_freed_memory(problem.k().local_nonzeros());
    const Sweep vectors = sweep_for(v, SweepKind::multiply, 0);
    matrices_.emplace_back(std::move(submatrix.sides[v].lines), exchange_.size(other(v)),
                           SlotVectors{vectors.cost, vectors.lower, vectors.upper});
  }
}

void TunedMap::fill_box(const Box& whole, const Submatrix& submatrix) {
  const std::size_t columns = box_.layout.columns;
  placements_[x_side].from_problem<double>(whole.cost, box_.cost);
  gather<double>(whole.lower, box_.lower);
  gather<double>(whole.upper, box_.upper);
  gather<double>(whole.weight, box_.weight);
  box_.constant = whole.constant + submatrix.frozen_cost;
  box_.has_huge_bounds = whole.has_huge_bounds;

  for (const Index j : placements_[x_side].padding()) {
    box_.cost[j] = box_.lower[j] = box_.upper[j] = 0;
    box_.weight[j] = 1;
  }
  for (const Index i : placements_[y_side].padding()) {
    box_.lower[columns + i] = -infinity;
    box_.upper[columns + i] = infinity;
    box_.weight[columns + i] = 1;
  }
  for_each_index(0, submatrix.frozen_activity.size(),
                 [lower = box_.lower.data() + columns, upper = box_.upper.data() + columns,
                  frozen = submatrix.frozen_activity.data()](std::size_t i) {
                   lower[i] -= frozen[i];
                   upper[i] -= frozen[i];
                 });
}

Sweep TunedMap::sweep_for(Vector v, SweepKind kind, double step) const {
  const std::size_t first = v == x_side ? 0 : box_.layout.columns;
  Sweep sweep{};
  sweep.kind = kind;
  sweep.input = exchange_.all(other(v));
  sweep.cost = v == x_side ? box_.cost.data() : nullptr;
  sweep.lower = box_.lower.data() + first;
  sweep.upper = box_.upper.data() + first;
  sweep.weight = box_.weight.data() + first;
  sweep.step = step;
  sweep.published = exchange_.mine(v);
  return sweep;
}

double TunedMap::run(Vector v, const Sweep& sweep) {
  exchange_.start(other(v));
  double moved = sweep_(matrices_[v].interior(), sweep);
  exchange_.await(other(v));
  moved += sweep_(matrices_[v].boundary(), sweep);
  exchange_.finish();
  return moved;
}

void TunedMap::publish(std::span<const double> x, std::span<const double> y) {
  exchange_.await_node();
  std::ranges::copy(x, exchange_.mine(x_side));
  std::ranges::copy(y, exchange_.mine(y_side));
  exchange_.finish();
}

double TunedMap::step(const Point& z, Point& next, Steps steps, const StepExtras& extras) {
  if (!alone_ && !extras.chained) publish({}, z.y());
  double moved = 0;
  for (const Vector v : {x_side, y_side}) {
    const std::size_t first = v == x_side ? 0 : box_.layout.columns;
    const auto part = [&](Point* point) {
      return point != nullptr ? point->all().data() + first : nullptr;
    };
    Sweep sweep = v == x_side ? sweep_for(v, SweepKind::primal_step, steps.primal)
                              : sweep_for(v, SweepKind::dual_step, steps.dual);
    if (alone_ && v == x_side) sweep.input = z.y().data();
    if (alone_ && v == y_side) sweep.published = nullptr;
    sweep.current = z.all().data() + first;
    sweep.next = part(&next);
    sweep.product = part(extras.products);
    sweep.sum = part(extras.sum);
    sweep.measure = extras.measure;
    moved += run(v, sweep);
  }
  return moved;
}

void TunedMap::halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first,
                       std::int64_t count, Resting resting) {
  if (count == 0) return;
  if (passes_over(resting, first)) {
    for (SlicedMatrix& matrix : matrices_) matrix.list_all();
  }
  publish(z.x(), z.y());
  Sweep primal = sweep_for(x_side, SweepKind::primal_halpern, steps.primal);
  Sweep dual = sweep_for(y_side, SweepKind::dual_halpern, steps.dual);
  primal.anchor = anchor.x().data();
  dual.anchor = anchor.y().data();
  for (std::int64_t k = first; k < first + count; ++k) {
    const Visit all = passes_over(resting, k + 1) ? Visit::all_and_list : Visit::all;
    primal.visit = dual.visit = passes_over(resting, k) ? Visit::listed : all;
    primal.holds_x = k == first;
    primal.previous_mix = dual.mix;
    dual.mix = halpern_mix(k);
    run(x_side, primal);
    run(y_side, dual);
  }
  for_each_index(0, box_.layout.columns,
                 [x = z.data(), from = anchor.data(), reflected = primal.published, mix = dual.mix](
                     std::size_t j) { x[j] = from[j] + mix * (reflected[j] - from[j]); });
  std::copy_n(dual.published, box_.layout.rows, z.y().begin());
}

void TunedMap::multiply(SweepKind kind, const Point& z, Point& products) {
  if (!alone_) publish(z.x(), z.y());
  for (const Vector v : {x_side, y_side}) {
    Sweep sweep = sweep_for(v, kind, 0);
    if (alone_) sweep.input = (v == x_side ? z.y() : z.x()).data();
    sweep.product = (v == x_side ? products.x() : products.y()).data();
    run(v, sweep);
  }
}

template <class Real>
void TunedMap::gather(std::span<const Real> whole, std::span<Real> mine) const {
  placements_[x_side].from_problem(whole, mine);
  placements_[y_side].from_problem(whole.subspan(problem_columns_),
                                   mine.subspan(box_.layout.columns));
}

template <class Real>
void TunedMap::scatter(std::span<const Real> mine, std::span<Real> whole) const {
  placements_[x_side].to_problem(mine, whole);
  placements_[y_side].to_problem(mine.subspan(box_.layout.columns),
                                 whole.subspan(problem_columns_));
}

void TunedMap::from_problem(std::span<const double> whole, std::span<double> mine) const {
  gather(whole, mine);
}

void TunedMap::to_problem(std::span<const double> mine, std::span<double> whole) const {
  scatter(mine, whole);
}

void TunedMap::from_problem(std::span<const float> whole, std::span<float> mine) const {
  gather(whole, mine);
}

void TunedMap::to_problem(std::span<const float> mine, std::span<float> whole) const {
  scatter(mine, whole);
}

}  // namespace aapdlp
