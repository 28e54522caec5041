#include "solver/halpern_anderson.h"

#include <algorithm>
#include <utility>

#include "solver/knob.h"

namespace aapdlp {

HalpernAnderson::HalpernAnderson(const MethodContext& context)
    : context_(context),
      history_(context.map().layout().comm, context.settings.anderson_memory,
               context.map().layout().size()) {
  coefficients_.reserve(most_anderson_columns);
}

void HalpernAnderson::forget() {
  history_.clear();
  newest_k_ = 0;
  coefficients_.clear();
}

void HalpernAnderson::offer(Evaluation& evaluation, std::int64_t k, bool epoch_ends, double wanted) {
  const std::int64_t spacing = std::max<std::int64_t>(KNOB(MINSPACING, 50), newest_k_ * KNOB(SPACING, 0.15));
  if (epoch_ends ? history_.size() == 0 : k < (newest_k_ == 0 ? KNOB(FIRST, 50) : newest_k_ + spacing)) return;
  if (!newest_) newest_.emplace(context_.map().layout());
  if (newest_k_ > 0) add_column(evaluation, wanted);
  newest_k_ = k;
  newest_->image.assign(evaluation.image);
  std::swap(newest_->move, evaluation.move);
  std::swap(newest_->metric_move, evaluation.metric_move);
}

void HalpernAnderson::add_column(const Evaluation& sample, double wanted) {
  Evaluation& older = *newest_;
  auto& [move, change] = history_.append();
  Point& metric_change = older.metric_move;
  const std::size_t size = move.size();
  for (std::size_t i = 0; i < size; ++i) move[i] = static_cast<float>(sample.image[i] - older.image[i]);
  for (std::size_t i = 0; i < size; ++i) change[i] = static_cast<float>(sample.move[i] - older.move[i]);
  for (std::size_t i = 0; i < size; ++i) metric_change[i] = sample.metric_move[i] - metric_change[i];
  history_.update(sample.metric_move.all(), metric_change.all());
  g_work += (0.8 + 0.1 * history_.size()) * context_.maps.work_fraction();

  // The first term bounds the coefficients: along a constant residual they would otherwise carry
  // the point so far that rounding hides its residual.
  const double eta = context_.settings.anderson_eta;
  const double squared = sample.residual * sample.residual;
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
  archive.value("state/anderson/newest_k", newest_k_);
  if (newest_k_ == 0) return;
  if (!newest_) newest_.emplace(context_.map().layout());
  archive.value("state/anderson/proposal", coefficients_);
  context_.exchange(archive, "state/anderson/image", newest_->image.all());
  context_.exchange(archive, "state/anderson/residual", newest_->move.all());
  context_.exchange(archive, "state/anderson/metric_residual", newest_->metric_move.all());
  history_.exchange_state(archive, "state/anderson", context_);
}

}  // namespace aapdlp
