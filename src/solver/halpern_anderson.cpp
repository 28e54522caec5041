#include "solver/halpern_anderson.h"

#include <algorithm>
#include <utility>
#include "solver/knob.h"

namespace aapdlp {

HalpernAnderson::HalpernAnderson(const MethodContext& context)
    : context_(context),
      history_(context.map().layout().comm, context.settings.anderson_memory,
               context.map().layout().size()),
      newest_(context.map().layout()) {
  coefficients_.reserve(most_anderson_columns);
}

void HalpernAnderson::forget() {
  history_.clear();
  has_newest_ = false;
  coefficients_.clear();
}

void HalpernAnderson::add(Evaluation& sample, double wanted) {
  if (std::exchange(has_newest_, true)) {
    auto& [move, change] = history_.append();
    Point& metric_change = newest_.metric_move;
    const std::size_t size = move.size();
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i) {
      move[i] = static_cast<float>(sample.image[i] - newest_.image[i]);
      change[i] = static_cast<float>(sample.move[i] - newest_.move[i]);
      metric_change[i] = sample.metric_move[i] - metric_change[i];
    }
    history_.update(sample.metric_move.all(), metric_change.all());
    SmallVector coefficients{};
    if (history_.solve(0, context_.settings.anderson_eta, coefficients) &&
        sample.residual * sample.residual - history_.reduction(coefficients) <= wanted * wanted) {
      coefficients_.assign(coefficients.begin(), coefficients.begin() + history_.size());
    }
  }
  newest_.image.assign(sample.image);
  std::swap(newest_.move, sample.move);
  std::swap(newest_.metric_move, sample.metric_move);
}

void HalpernAnderson::take_proposal(Point& point) {
  SmallVector coefficients{};
  std::copy_n(coefficients_.begin(), std::min(coefficients_.size(), coefficients.size()),
              coefficients.begin());
  coefficients_.clear();
  point.assign(newest_.image);
  history_.subtract(&AndersonHistory<float>::Column::move, coefficients, point.all());
  project(context_.map().box(), point);
}

void HalpernAnderson::exchange_state(Archive& archive) {
  exchange_flag(archive, "state/anderson/has_sample", has_newest_);
  if (!has_newest_) return;
  archive.value("state/anderson/proposal", coefficients_);
  context_.exchange(archive, "state/anderson/image", newest_.image.all());
  context_.exchange(archive, "state/anderson/residual", newest_.move.all());
  context_.exchange(archive, "state/anderson/metric_residual", newest_.metric_move.all());
  history_.exchange_state(archive, "state/anderson", context_);
}

}  // namespace aapdlp
