#include "solver/halpern_anderson.h"

#include <algorithm>
#include <utility>

namespace aapdlp {
namespace {

/// Before this iteration the active set changes too fast, and samples would only cost time.
constexpr std::int64_t first_sample = 200;
/// Samples within an epoch lie this many iterations apart, or this share of its length.
constexpr std::int64_t least_spacing = 30;
constexpr double spacing_share = 0.15;

}  // namespace

HalpernAnderson::HalpernAnderson(const MethodContext& context)
    : context_(context),
      history_(context.map().layout().comm, context.settings.anderson_memory,
               context.map().layout().size()) {
  coefficients_.reserve(most_anderson_columns);
}

void HalpernAnderson::offer(Evaluation& evaluation, std::int64_t k, bool epoch_ends,
                            double wanted) {
  const std::int64_t now = context_.course.iterations;
  const std::int64_t spacing =
      std::max(least_spacing, static_cast<std::int64_t>(spacing_share * static_cast<double>(k)));
  if (now < first_sample || (now < sampled_at_ + spacing && !epoch_ends)) return;
  if (newest_) {
    add_column(evaluation, wanted);
  } else {
    newest_.emplace(context_.map().layout());
  }
  sampled_at_ = now;
  newest_->image.assign(evaluation.image);
  std::swap(newest_->subgradient, evaluation.metric_move);
}

void HalpernAnderson::add_column(Evaluation& evaluation, double wanted) {
  const auto difference = [](const Point& newer, const Point& older, auto& result) {
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] = static_cast<float>(newer[i] - older[i]);
  };
  auto& [move, change] = history_.append();
  difference(evaluation.image, newest_->image, move);
  difference(evaluation.metric_move, newest_->subgradient, change);

  const Box& box = context_.map().box();
  // In units of the epoch's first sample's residual, which keeps the sums in single precision's
  // range.
  if (unit_ == 0) unit_ = evaluation.residual * evaluation.residual;
  const Steps steps{context_.course.steps().primal / unit_, context_.course.steps().dual / unit_};
  Point& metric = evaluation.move;
  for (std::size_t j = 0; j < box.layout.columns; ++j) metric[j] = steps.primal * box.weight[j];
  for (std::size_t i = box.layout.columns; i < metric.size(); ++i)
    metric[i] = steps.dual * box.weight[i];
  const double squared = history_.update(evaluation.metric_move.all(), metric.all());

  // The first term bounds the coefficients: along a constant residual they would otherwise carry
  // the point so far that rounding hides its residual.
  const double eta = context_.settings.anderson_eta;
  SmallVector coefficients{};
  if (history_.solve(eta * squared, eta, coefficients) &&
      squared - history_.reduction(coefficients) <= wanted * wanted * squared) {
    coefficients_.assign(coefficients.begin(), coefficients.begin() + history_.size());
  }
}

void HalpernAnderson::take_proposal(Point& point) {
  SmallVector coefficients{};
  std::copy_n(coefficients_.begin(), std::min(coefficients_.size(), coefficients.size()),
              coefficients.begin());
  coefficients_.clear();
  point.assign(newest_->image);
  history_.subtract(&AndersonHistory<float>::Column::move, coefficients, point.all());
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
}

}  // namespace aapdlp
