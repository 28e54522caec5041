#include "solver/anderson/aa_step.h"

#include <cmath>

#include "solver/anderson/filters.h"
#include "solver/scaling/scaling.h"

namespace aapdlp {

AaStep::AaStep(const Settings& settings, const MapFactory& maps)
    : settings_(settings),
      maps_(maps),
      history_(maps.map().layout().comm, settings.anderson_memory, {maps.map().layout().size()}),
      factors_(maps.map().layout()),
      first_dhat_(maps.map().layout()),
      residual_(maps.map().layout()) {
  const LpVectors& vectors = maps.map().vectors();
  first_dhat_.fill(1);
  if (settings.dhat == "paper") {
    maps.map().from_problem(largest_scaled_entries(maps.problem()).all(), first_dhat_.all());
  }
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    factors_[i] = std::sqrt(vectors.preconditioner[i]);
    first_dhat_[i] = std::sqrt(std::max(first_dhat_[i], settings.dhat_floor));
  }
}

void AaStep::add(const Sample& older, const Sample& newer) {
  auto& [move, change] = history_.append();
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    const double shrink = 1 / factors_[i];
    move[i] = (newer.point[i] - older.point[i]) * shrink;
    change[i] = ((newer.image[i] - newer.point[i]) - (older.image[i] - older.point[i])) * shrink;
  }
}

bool AaStep::step(const Sample& newest, Point& result) {
  if (history_.size() == 0) return false;
  for (std::size_t i = 0; i < residual_.size(); ++i) {
    residual_[i] = (newest.image[i] - newest.point[i]) / factors_[i];
  }
  SmallVector coefficients{};
  if (settings_.method == "faa") {
    if (!filter_and_fit(coefficients)) return false;
  } else {
    history_.update(residual_.all());
    if (!history_.solve(0, settings_.anderson_eta, 0, coefficients)) return false;
  }

  using Column = AndersonHistory<double>::Column;
  const LpVectors& vectors = maps_.map().vectors();
  history_.subtract(&Column::change, coefficients, residual_.all());
  for (std::size_t i = 0; i < residual_.size(); ++i) {
    const double block = i < vectors.layout.columns ? 1 / dhat_omega_ : dhat_omega_;
    residual_[i] *= settings_.anderson_beta * block * (1 - alpha_ + alpha_ * first_dhat_[i]);
  }
  history_.subtract(&Column::move, coefficients, residual_.all());
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = newest.point[i] + factors_[i] * residual_[i];
  }
  project(vectors, result);
  return true;
}

/// One tall-skinny QR of [dG, newest first | g] serves both filters and the fit: each rank factors
/// its own rows, and all then factor the stack of those factors.
bool AaStep::filter_and_fit(SmallVector& coefficients) {
  const Comm& comm = maps_.map().layout().comm;
  const std::size_t count = history_.size();
  const std::size_t width = count + 1;
  const auto age_order = [&](std::size_t j) { return count - 1 - j; };

  std::array<const double*, SmallMatrix::capacity> columns{};
  TriangularFactor mine(width);
  for (std::size_t at = 0; at < residual_.size(); at += TriangularFactor::most_rows_at_once) {
    for (std::size_t j = 0; j < count; ++j) columns[j] = &history_[age_order(j)].change[at];
    columns[count] = &residual_[at];
    mine.absorb(columns, std::min(TriangularFactor::most_rows_at_once, residual_.size() - at));
  }
  my_factor_.assign(width * width + count, 0);  // by columns; then the squared norms of dU's
  for (std::size_t i = 0; i < width * width; ++i) my_factor_[i] = mine(i % width, i / width);
  for (std::size_t j = 0; j < count; ++j) {
    double squares = 0;
    for (const double entry : history_[age_order(j)].move) squares += entry * entry;
    my_factor_[width * width + j] = squares;
  }
  all_factors_.resize(my_factor_.size() * comm.size());
  const auto length = static_cast<int>(my_factor_.size());
  check_mpi(MPI_Allgather(my_factor_.data(), length, MPI_DOUBLE, all_factors_.data(), length,
                          MPI_DOUBLE, comm.handle()));

  TriangularFactor factor(width);
  SmallVector move_norms{};
  for (std::size_t at = 0; at < all_factors_.size(); at += length) {
    for (std::size_t j = 0; j < width; ++j) columns[j] = &all_factors_[at + j * width];
    factor.absorb(columns, width);
    for (std::size_t j = 0; j < count; ++j) move_norms[j] += all_factors_[at + width * width + j];
  }
  for (double& norm : move_norms) norm = std::sqrt(norm);

  ColumnChoice kept = angle_filter(factor, count, settings_.filter_angle);
  length_filter(move_norms, factor, settings_.filter_angle, settings_.filter_kappa, kept);
  for (std::size_t j = 0; j < count; ++j) {
    if (std::ranges::count(kept.chosen(), j) == 0) history_.remove(age_order(j));
  }
  if (kept.count == 0) return false;
  std::reverse(kept.columns.begin(), kept.columns.begin() + kept.count);
  kept.add(count);
  return factor.of_columns(kept.chosen()).fit_last_column(coefficients);
}

void AaStep::update_dhat(double alpha, double omega) {
  alpha_ = alpha;
  dhat_omega_ = omega;
}

void AaStep::serialise(Archive& archive, const Metric& metric) {
  archive.value("state/dhat/alpha", alpha_);
  archive.value("state/dhat/omega", dhat_omega_);
  history_.serialise(archive, "state/anderson", metric);
}

}  // namespace aapdlp
