#include "solver/anderson/split_anderson.h"

#include <algorithm>
#include <array>

#include "aapdlp/error.h"
#include "parallel/expects.h"

namespace aapdlp {
namespace {

/// Calls `visit(i, s)` with each entry of -s, the sample's subgradient. An entry that rests on its
/// bound has a range of subgradients. It gets 0, as any other value would tie the two fits
/// together.
template <class Visit>
void for_each_subgradient(const LpVectors& vectors, const MapSample& sample, Visit visit) {
  const auto at = [visit, move = sample.move.data(), weighted_move = sample.weighted_move.data()](
                      std::size_t i, bool on_bound) {
    const double entry = weighted_move[i];
    visit(i, (on_bound & (move[i] == 0)) ? 0 : entry);
  };
  const double* const z = sample.image.data();
  for_each_index(0, vectors.layout.columns,
                 [=, lower = vectors.lower.data(), upper = vectors.upper.data()](std::size_t j) {
                   at(j, (z[j] == lower[j]) | (z[j] == upper[j]));
                 });
  for_each_index(vectors.layout.columns, vectors.layout.size(),
                 [=](std::size_t i) { at(i, z[i] == 0); });
}

}  // namespace

SplitAnderson::SplitAnderson(const Settings& settings, const Tuning::Anderson& tuning,
                             const PdhgMap& map, const Metric& metric, const IterationState& state)
    : settings_(settings),
      tuning_(tuning),
      map_(map),
      metric_(metric),
      state_(state),
      history_(map.layout().comm,
               std::min(settings.anderson_memory, metric.tuning().anderson_memory),
               {map.layout().columns, map.layout().rows}) {
  coefficients_.reserve(2 * most_anderson_columns);
}

bool SplitAnderson::sample_due(std::int64_t k, bool epoch_ends) const {
  const std::int64_t now = state_.iterations;
  if (now < tuning_.first_sample) return false;
  // A restart often changes the working set, which would waste a first sample.
  if (epoch_ends) return newest_.has_value();
  return static_cast<double>(now - sampled_at_) >=
         std::max({tuning_.least_spacing, tuning_.spacing_in_epoch * static_cast<double>(k),
                   tuning_.spacing_in_solve * static_cast<double>(now)});
}

void SplitAnderson::add(const MapSample& sample, double decrease) {
  expects(!has_proposal(), "a proposal is taken before the next sample");
  const LpVectors& vectors = map_.vectors();
  sampled_at_ = state_.iterations;
  if (!newest_) {
    newest_.emplace(vectors.layout).image.assign(sample.image);
    for_each_subgradient(
        vectors, sample,
        [to = newest_->subgradient.data()](std::size_t i, double s) { to[i] = s; });
    return;
  }
  auto& column = history_.append();
  for_each_subgradient(vectors, sample,
                       [move = column.move.data(), change = column.change.data(),
                        image = sample.image.data(), last_image = newest_->image.data(),
                        last_s = newest_->subgradient.data()](std::size_t i, double s) {
                         move[i] = static_cast<float>(image[i] - last_image[i]);
                         change[i] = static_cast<float>(s - last_s[i]);
                         last_image[i] = image[i];
                         last_s[i] = s;
                       });
  fit(sample.residual, decrease);
}

void SplitAnderson::steps_changed() {
  history_.forget_gram();
  unit_ = 0;
}

void SplitAnderson::fit(double residual, double decrease) {
  // The epoch's first r^2 is the unit, which keeps the sums within single precision's range.
  if (unit_ == 0) unit_ = residual * residual;
  const Steps steps = state_.steps();
  const std::array factors{steps.primal / unit_, steps.dual / unit_};
  const double squared =
      history_.update(newest_->subgradient.all(), {map_.vectors().preconditioner, factors});

  // The absolute term bounds the coefficients. Where the residual is constant they would otherwise
  // carry the point so far that rounding hides its residual.
  const double eta = settings_.anderson_eta;
  double predicted = squared;
  for (const std::size_t part : {0, 1}) {
    SmallVector fitted{};
    if (!history_.solve(part, eta * squared, eta, fitted)) fitted = {};
    predicted -= history_.reduction(part, fitted);
    coefficients_.insert(coefficients_.end(), fitted.begin(), fitted.begin() + history_.size());
  }
  if (!(predicted < decrease * decrease * squared)) coefficients_.clear();
}

Point SplitAnderson::take_proposal() {
  expects(has_proposal(), "there is an Anderson proposal to take");
  constexpr auto moves = &AndersonHistory<float>::Column::move;
  const std::span<const double> fitted = coefficients_;
  Point point(map_.layout(), Unset{});
  point.assign(newest_->image);
  history_.subtract(moves, fitted.last(history_.size()), point.x());
  history_.subtract(moves, fitted.first(history_.size()), point.y(), point.x().size());
  coefficients_.clear();
  project(map_.vectors(), point);
  return point;
}

void SplitAnderson::serialise(Archive& archive) {
  archive.value("state/anderson/sampled_at", sampled_at_);
  if (sampled_at_ == 0) return;
  if (!newest_) newest_.emplace(map_.layout());
  archive.value("state/anderson/unit", unit_);
  archive.value("state/anderson/proposal", coefficients_);
  metric_.serialise(archive, "state/anderson/image", newest_->image.all());
  metric_.serialise(archive, "state/anderson/subgradient", newest_->subgradient.all());
  history_.serialise(archive, "state/anderson", metric_);
  if (has_proposal() && coefficients_.size() < history_.size()) {
    throw Error("the checkpoint's Anderson step does not fit its history");
  }
}

}  // namespace aapdlp
