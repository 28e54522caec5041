#include "solver/methods/epoch_precision.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace aapdlp {

bool EpochPrecision::takes_single(const Point& anchor, Point& scratch) {
  if (!in_single_run_ &&
      (double_until_ > 0 || context_.model.maps().work() < context_.tuning.single.least_work))
    return false;
  if (!origin_fits_)
    origin_fits_ = context_.map().set_origin(anchor, context_.state.steps(), scratch);
  return *origin_fits_;
}

void EpochPrecision::iterate(EpochPoints& points, std::int64_t first, std::int64_t count,
                             const HalpernSchedule& schedule, Point& scratch) {
  if (count == 0) return;
  if (!takes_single(points.anchor, scratch)) {
    in_single_run_ = false;
    context_.map().halpern(points.z, points.anchor, context_.state.steps(), first, count, schedule);
    return;
  }
  displacement_.resize(points.z.size());
  float* const d = displacement_.data();
  double* const z = points.z.data();
  const double* const anchor = points.anchor.data();
  if (!std::exchange(in_single_run_, true)) {
    for_each_index(0, displacement_.size(),
                   [=](std::size_t i) { d[i] = static_cast<float>(z[i] - anchor[i]); });
  }
  context_.map().displace(displacement_, first, count, schedule);
  for_each_index(0, displacement_.size(), [=](std::size_t i) { z[i] = anchor[i] + d[i]; });
}

/// By the diagonal of the PDHG norm, in which rounding errors do not cancel.
double EpochPrecision::length_of_displacement() const {
  const LpVectors& vectors = context_.map().vectors();
  const auto square = [&](std::size_t begin, std::size_t end) {
    return sums_over(
        begin, end,
        [d = displacement_.data(), diagonal = vectors.preconditioner.data()](std::size_t i) {
          const double move = d[i];
          return std::array{move * move / diagonal[i]};
        })[0];
  };
  const Steps steps = context_.state.steps();
  const Layout& layout = vectors.layout;
  return std::sqrt(layout.comm.reduced(
      square(0, layout.columns) / steps.primal + square(layout.columns, layout.size()) / steps.dual,
      Reduce::sum));
}

void EpochPrecision::end_run(double residual, const Goal& goal) {
  const Tuning::Single& rule = context_.tuning.single;
  const std::int64_t now = context_.state.iterations;
  const bool is_noisy = std::exchange(in_single_run_, false) &&
                        !(std::numeric_limits<float>::epsilon() * length_of_displacement() <=
                          rule.most_noise * residual);
  // Floats resume only at a check. In `iterate`, the iteration would depend on the wall clock.
  if (now >= double_until_) double_until_ = 0;
  // A certificate must be more accurate than a float is.
  if (is_noisy || goal.holds_steps)
    double_until_ = now + std::llround(rule.pause * static_cast<double>(now)) + 1;
}

void EpochPrecision::release() {
  forget_origin();
  in_single_run_ = false;
  displacement_ = Buffer<float>();
}

void EpochPrecision::serialise(Archive& archive, const std::string& group) {
  serialise_if_present(archive, group + "double_until", double_until_);
  serialise_if_present(archive, group + "in_run", in_single_run_);
  if (!in_single_run_) return;
  std::vector<double> values(displacement_.begin(), displacement_.end());
  values.resize(context_.map().layout().size());
  context_.metric().serialise(archive, group + "displacement", values);
  if (archive.loading()) displacement_.assign(values.begin(), values.end());
}

}  // namespace aapdlp
