#include "solver/halpern_anderson.h"

#include <algorithm>
#include <utility>

#include "aapdlp/error.h"

namespace aapdlp {
namespace {

/// Before this iteration the active set changes too fast, and samples would only cost time.
constexpr std::int64_t first_sample = 200;
/// Samples lie this many iterations apart, or these shares of the epoch and of the whole solve.
constexpr double least_spacing = 30;
constexpr double share_of_epoch = 0.15;
constexpr double share_of_solve = 0.015;

/// A line that rests on its bound has the subgradient 0 too. Any other depends on how the other
/// side moves, and would tie the two fits together.
void clear_resting(const Box& box, Evaluation& evaluation) {
  const auto clear_if = [move = evaluation.move.data(), entry = evaluation.metric_move.data()](
                            std::size_t i, bool on_bound) {
    const double subgradient = entry[i];
    entry[i] = (on_bound & (move[i] == 0)) ? 0 : subgradient;
  };
  const double* const z = evaluation.image.data();
  for_each_index(0, box.layout.columns,
                 [=, lower = box.lower.data(), upper = box.upper.data()](std::size_t j) {
                   clear_if(j, (z[j] == lower[j]) | (z[j] == upper[j]));
                 });
  for_each_index(box.layout.columns, box.layout.size(),
                 [=](std::size_t i) { clear_if(i, z[i] == 0); });
}

}  // namespace

HalpernAnderson::HalpernAnderson(const MethodContext& context)
    : context_(context),
      history_(context.map().layout().comm, context.settings.anderson_memory,
               {context.map().layout().columns, context.map().layout().rows}) {
  coefficients_.reserve(2 * most_anderson_columns);
}

bool HalpernAnderson::sample_due(std::int64_t k, bool epoch_ends) const {
  const std::int64_t now = context_.course.iterations;
  if (now < first_sample) return false;
  // A restart often changes the working set, which would waste a first sample.
  if (epoch_ends) return newest_.has_value();
  return static_cast<double>(now - sampled_at_) >=
         std::max({least_spacing, share_of_epoch * static_cast<double>(k),
                   share_of_solve * static_cast<double>(now)});
}

void HalpernAnderson::offer(Evaluation& evaluation, std::int64_t k, bool epoch_ends,
                            double wanted) {
  if (!sample_due(k, epoch_ends)) return;
  clear_resting(context_.map().box(), evaluation);
  if (newest_) {
    add_column(evaluation);
    fit(evaluation, wanted);
  } else {
    newest_.emplace(context_.map().layout());
  }
  sampled_at_ = context_.course.iterations;
  newest_->image.assign(evaluation.image);
  std::swap(newest_->subgradient, evaluation.metric_move);
}

void HalpernAnderson::add_column(const Evaluation& evaluation) {
  const auto difference = [](const Point& newer, const Point& older, auto& result) {
    for_each_index(0, result.size(),
                   [to = result.data(), a = newer.data(), b = older.data()](std::size_t i) {
                     to[i] = static_cast<float>(a[i] - b[i]);
                   });
  };
  auto& [move, change] = history_.append();
  difference(evaluation.image, newest_->image, move);
  difference(evaluation.metric_move, newest_->subgradient, change);
}

void HalpernAnderson::fit(Evaluation& evaluation, double wanted) {
  const Box& box = context_.map().box();
  // In units of the epoch's first sample's residual, which keeps the sums in single precision's
  // range.
  if (unit_ == 0) unit_ = evaluation.residual * evaluation.residual;
  Point& metric = evaluation.move;
  const auto weigh = [to = metric.data(), weight = box.weight.data()](double step) {
    return [=](std::size_t i) { to[i] = step * weight[i]; };
  };
  const Steps steps = context_.course.steps();
  for_each_index(0, box.layout.columns, weigh(steps.primal / unit_));
  for_each_index(box.layout.columns, metric.size(), weigh(steps.dual / unit_));
  const double squared = history_.update(evaluation.metric_move.all(), metric.all());

  // The first term bounds the coefficients: along a constant residual they would otherwise carry
  // the point so far that rounding hides its residual.
  const double eta = context_.settings.anderson_eta;
  double promised = squared;
  for (const std::size_t part : {0, 1}) {
    SmallVector fitted{};
    if (!history_.solve(part, eta * squared, eta, fitted)) fitted = {};
    promised -= history_.reduction(part, fitted);
    coefficients_.insert(coefficients_.end(), fitted.begin(), fitted.begin() + history_.size());
  }
  if (!(promised < wanted * wanted * squared)) coefficients_.clear();
}

void HalpernAnderson::take_proposal(Point& point) {
  constexpr auto moves = &AndersonHistory<float>::Column::move;
  const std::span<const double> fitted = coefficients_;
  point.assign(newest_->image);
  history_.subtract(moves, fitted.last(history_.size()), point.x());
  history_.subtract(moves, fitted.first(history_.size()), point.y(), point.x().size());
  coefficients_.clear();
  project(context_.map().box(), point);
}

void HalpernAnderson::exchange_state(Archive& archive) {
  archive.value("state/anderson/sampled_at", sampled_at_);
  if (sampled_at_ == 0) return;
  if (!newest_) newest_.emplace(context_.map().layout());
  archive.value("state/anderson/unit", unit_);
  archive.value("state/anderson/proposal", coefficients_);
  context_.exchange(archive, "state/anderson/image", newest_->image.all());
  context_.exchange(archive, "state/anderson/subgradient", newest_->subgradient.all());
  history_.exchange_state(archive, "state/anderson", context_);
  if (has_proposal() && coefficients_.size() < history_.size()) {
    throw Error("the checkpoint's Anderson step does not fit its history");
  }
}

}  // namespace aapdlp
