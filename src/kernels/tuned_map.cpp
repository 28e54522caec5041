#include "kernels/tuned_map.h"

#include <algorithm>
#include <utility>

#include "parallel/expects.h"

namespace aapdlp {
namespace {

constexpr auto x_side = Exchange::x;
constexpr auto y_side = Exchange::y;

}  // namespace

TunedMap::TunedMap(const Problem& problem, Submatrix submatrix, const VariableBounds& bounds,
                   const BlockTuning* blocks, Node& node, const InstructionSet& loops)
    : vectors_(Layout{
          problem.comm(),
          submatrix.sides[x_side].permutation.padded_size() + submatrix.coupled.inequalities(),
          submatrix.sides[y_side].permutation.padded_size()}),
      problem_columns_(problem.layout().columns) {
  for (Submatrix::Side& side : submatrix.sides)
    permutations_.push_back(std::move(side.permutation));
  fill_vectors(problem.vectors(), submatrix);
  constant_ = vectors_.constant;
  if (blocks != nullptr) coupled_.emplace(submatrix, vectors_, *blocks);
  if (!bounds.empty())
    bounded_.emplace(bounds, submatrix.grouped, vectors_, permutations_[x_side], loops);
  matrix_.emplace(submatrix, vectors_, node, loops);
}

void TunedMap::fill_vectors(const LpVectors& whole, const Submatrix& submatrix) {
  const std::size_t columns = vectors_.layout.columns;
  permutations_[x_side].from_problem<double>(whole.cost, vectors_.cost);
  gather<double>(whole.lower, vectors_.lower);
  gather<double>(whole.upper, vectors_.upper);
  gather<double>(whole.preconditioner, vectors_.preconditioner);
  vectors_.constant = whole.constant + submatrix.frozen_cost;
  vectors_.has_huge_bounds = whole.has_huge_bounds;

  for (const Index j : permutations_[x_side].padding()) {
    vectors_.cost[j] = vectors_.lower[j] = vectors_.upper[j] = 0;
    vectors_.preconditioner[j] = 1;
  }
  for (const Index i : permutations_[y_side].padding()) {
    vectors_.lower[columns + i] = -infinity;
    vectors_.upper[columns + i] = infinity;
    vectors_.preconditioner[columns + i] = 1;
  }
  for_each_index(0, submatrix.frozen_activity.size(),
                 [lower = vectors_.lower.data() + columns, upper = vectors_.upper.data() + columns,
                  frozen = submatrix.frozen_activity.data()](std::size_t i) {
                   lower[i] -= frozen[i];
                   upper[i] -= frozen[i];
                 });
}

// Equal values stay equal, so the slices that share theirs still can.
void TunedMap::set_variant(Variant variant) {
  const auto restore = [](std::optional<Buffer<double>>& saved, Buffer<double>& vector) {
    if (saved) vector = *std::exchange(saved, std::nullopt);
  };
  restore(cost_, vectors_.cost);
  restore(lower_, vectors_.lower);
  restore(upper_, vectors_.upper);
  vectors_.constant = constant_;
  if (variant == Variant::zero_costs) {
    cost_ = vectors_.cost;
    drop_objective(vectors_);
  } else if (variant == Variant::zero_bounds) {
    lower_ = vectors_.lower;
    upper_ = vectors_.upper;
    drop_bounds(vectors_);
  }
  if (bounded_) bounded_->set_variant(variant);
}

template <class Real>
double TunedMap::run_primal(const Sweep<Real>& sweep) {
  const double moved = matrix_->begin_run(x_side, sweep);
  if (bounded_) bounded_->step(*matrix_, sweep);
  matrix_->end_run(x_side, sweep);
  return moved;
}

double TunedMap::step(const Point& z, Point& next, Steps steps, const StepExtras& extras) {
  expects(!(coupled_ || bounded_) || (extras.sum == nullptr && !extras.measure && !extras.chained),
          "only the Halpern methods have coupled rows or variable bounds");
  if (!matrix_->on_one_rank() && !extras.chained) matrix_->publish<double>({}, z.y());
  double moved = 0;
  for (const auto side : {x_side, y_side}) {
    const std::size_t first = side == x_side ? 0 : vectors_.layout.columns;
    const auto part = [&](Point* point) {
      return point != nullptr ? point->all().data() + first : nullptr;
    };
    Sweep sweep = side == x_side ? matrix_->sweep_for(side, SweepKind::primal_step, steps.primal)
                                 : matrix_->sweep_for(side, SweepKind::dual_step, steps.dual);
    if (matrix_->on_one_rank() && side == x_side) sweep.input = z.y().data();
    if (matrix_->on_one_rank() && side == y_side) sweep.published = nullptr;
    sweep.current = z.all().data() + first;
    sweep.next = part(&next);
    sweep.product = part(extras.products);
    sweep.sum = part(extras.sum);
    sweep.measure = extras.measure;
    if (side == x_side || !coupled_) {
      moved += side == x_side ? run_primal(sweep) : matrix_->run(side, sweep);
      continue;
    }
    matrix_->begin_run(side, sweep, coupled_->activities());
    coupled_->step(z, next, steps, extras.products);
    matrix_->end_run(side, sweep);
  }
  return moved;
}

/// `step_coupled(y, mix)` completes an iteration on the coupled rows, from their `activities`.
template <class Real, class StepCoupled>
void TunedMap::run_halpern(std::span<Real> z, std::array<Sweep<Real>, 2> sweeps,
                           Iterations iterations, Real* activities, StepCoupled step_coupled) {
  const auto& [first, count, schedule] = iterations;
  if (count == 0) return;
  if (schedule.skips_resting(first)) matrix_->list_all();
  const std::span<Real> y = z.subspan(vectors_.layout.columns);
  matrix_->publish<Real>(z.first(matrix_->columns()), y);
  auto& [primal, dual] = sweeps;
  dual.mix = 1;
  for (std::int64_t k = first; k < first + count; ++k) {
    const Visit all = schedule.skips_resting(k + 1) ? Visit::all_and_list : Visit::all;
    primal.visit = dual.visit = schedule.skips_resting(k) ? Visit::listed : all;
    primal.holds_x = k == first;
    primal.previous_mix = dual.mix;
    dual.mix = static_cast<Real>(schedule.mix(k));
    run_primal(primal);
    matrix_->begin_run(y_side, dual, activities);
    if (coupled_) step_coupled(dual.published, dual.mix);
    matrix_->end_run(y_side, dual);
  }
  for_each_index(0, matrix_->columns(),
                 [x = z.data(), from = primal.anchor, reflected = primal.published,
                  mix = dual.mix](std::size_t j) {
                   x[j] = is_single<Real> ? mix * reflected[j]
                                          : from[j] + mix * (reflected[j] - from[j]);
                 });
  std::copy_n(dual.published, y.size(), y.begin());
  matrix_->release_published();
}

void TunedMap::halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first,
                       std::int64_t count, const HalpernSchedule& schedule) {
  std::array sweeps{matrix_->sweep_for(x_side, SweepKind::primal_halpern, steps.primal),
                    matrix_->sweep_for(y_side, SweepKind::dual_halpern, steps.dual)};
  sweeps[x_side].anchor = anchor.x().data();
  sweeps[y_side].anchor = anchor.y().data();
  run_halpern(z.all(), sweeps, {first, count, schedule},
              coupled_ ? coupled_->activities() : nullptr,
              [&](double* y, double mix) { coupled_->halpern(z, y, anchor, steps, mix); });
}

bool TunedMap::set_origin(const Point& anchor, Steps steps, Point& scratch) {
  multiply(anchor, scratch);
  bool fits = frame_.set(vectors_, anchor, scratch, steps) && matrix_->round_values();
  if (bounded_) fits &= bounded_->adjust(anchor, scratch, frame_);
  return !vectors_.layout.comm.any(!fits);
}

void TunedMap::displace(std::span<float> displacement, std::int64_t first, std::int64_t count,
                        const HalpernSchedule& schedule) {
  std::array sweeps{matrix_->sweep_for(x_side, SweepKind::primal_halpern, 1.0F),
                    matrix_->sweep_for(y_side, SweepKind::dual_halpern, 1.0F)};
  for (const auto side : {x_side, y_side}) {
    const std::size_t start = side == x_side ? 0 : vectors_.layout.columns;
    sweeps[side].cost = frame_.cost.data() + start;
    sweeps[side].lower = frame_.lower.data() + start;
    sweeps[side].upper = frame_.upper.data() + start;
    sweeps[side].preconditioner = frame_.step.data() + start;
  }
  run_halpern(displacement, sweeps, {first, count, schedule},
              coupled_ ? coupled_->single_activities() : nullptr,
              [&](float* y, float mix) { coupled_->halpern(frame_, displacement, y, mix); });
}

void TunedMap::multiply(const Point& z, Point& products) {
  matrix_->multiply(z, products);
  if (coupled_) coupled_->add_slack_terms(z, products);
}

void TunedMap::multiply_absolute(const Point& z, Point& sizes) {
  matrix_->multiply_absolute(z, sizes);
  if (coupled_) coupled_->add_slack_sizes(z, sizes);
}

template <class Real>
void TunedMap::gather(std::span<const Real> whole, std::span<Real> mine) const {
  permutations_[x_side].from_problem(whole, mine);
  permutations_[y_side].from_problem(whole.subspan(problem_columns_),
                                     mine.subspan(vectors_.layout.columns));
}

template <class Real>
void TunedMap::scatter(std::span<const Real> mine, std::span<Real> whole) const {
  permutations_[x_side].to_problem(mine, whole);
  permutations_[y_side].to_problem(mine.subspan(vectors_.layout.columns),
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
