#include "solver/termination/certificate.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "parallel/transfer.h"

namespace aapdlp {
namespace {

/// A sum counts only above this share of the terms that it was summed from. That covers its
/// rounding, and that of a model's data when written with a dozen digits.
constexpr double noise = 1e-11;
/// Each round of noise removal reaches one neighbour further.
constexpr int most_noise_rounds = 24;
/// Sparsifying may visit this many rows and columns, and takes at least this many evaluations.
constexpr double sparsifying_work = 3e6;
constexpr double least_sparsifying_evaluations = 12;
constexpr int largest_multiplier = 1000;

}  // namespace

void project_on_cones(const LpVectors& vectors, Point& rays) {
  for (std::size_t i = 0; i < rays.size(); ++i) {
    rays[i] = i < vectors.layout.columns ? receding(rays[i], vectors.lower[i], vectors.upper[i])
                                         : allowed(rays[i], vectors.lower[i], vectors.upper[i]);
  }
}

RayTest::RayTest(const LinearModel& model, Status proves, double tolerance)
    : model_(model),
      is_dual_(proves == Status::primal_infeasible),
      tolerance_(tolerance),
      ray_(model.layout()),
      violations_(model.layout()),
      products_(model.layout()),
      terms_(model.layout()) {}

RayErrors RayTest::measure(const Ray& ray) {
  load(ray);
  if (is_dual_) project_on_cones(model_.vectors(), ray_);
  return evaluate(true);
}

std::optional<Ray> RayTest::certify(const Ray& ray) {
  const auto holds = [&](bool as_integers, bool forgive_rounding) {
    load(ray);
    project_on_cones(model_.vectors(), ray_);
    return normalise() && (!as_integers || round_to_integers()) && remove_noise(forgive_rounding);
  };
  // Rounding in K'y, times a bound of 1e15, cancels any contradiction. Whole multipliers often
  // leave no rounding. Failing that, it is taken for the zero that it stands for.
  const bool meets_huge_bounds = is_dual_ && model_.vectors().has_huge_bounds;
  if (!holds(false, false) && !(meets_huge_bounds && (holds(true, false) || holds(false, true)))) {
    return std::nullopt;
  }
  return Ray{ray.proves, {own(ray_).begin(), own(ray_).end()}};
}

std::optional<Ray> RayTest::certify_exactly(const Ray& ray) {
  load(ray);
  project_on_cones(model_.vectors(), ray_);
  if (!normalise() || !round_to_integers() || evaluate(false).error() > 0) return std::nullopt;
  return Ray{ray.proves, {own(ray_).begin(), own(ray_).end()}};
}

/// A deletion filter: it drops the nonzeros in runs of halving length, and keeps each result that
/// is still a certificate.
Ray RayTest::sparsify(Ray certified) {
  const Comm& comm = model_.comm();
  const auto size = static_cast<double>(comm.extent(ray_.size()).total);
  const auto last_evaluation =
      evaluations_ + static_cast<std::int64_t>(
                         std::max(least_sparsifying_evaluations, sparsifying_work / (size + 1000)));
  const auto support = [&] {
    return comm.extent(certified.values.size() - std::ranges::count(certified.values, 0.0));
  };
  load(certified);
  certified.values.assign(own(ray_).begin(), own(ray_).end());
  const bool needs_forgiveness = !(evaluate(false).error() <= tolerance_);
  for (std::int64_t run = support().total / 2; run > 0; run /= 2) {
    for (std::int64_t first = 0; first < support().total;) {
      if (evaluations_ >= last_evaluation) return certified;
      std::ranges::copy(certified.values, own(ray_).begin());
      std::int64_t position = support().first;
      for (double& entry : own(ray_)) {
        if (entry == 0) continue;
        if (position >= first && position < first + run) entry = 0;
        ++position;
      }
      if (remove_noise(needs_forgiveness)) {
        certified.values.assign(own(ray_).begin(), own(ray_).end());
      } else {
        first += run;
      }
    }
  }
  return certified;
}

std::vector<double> RayTest::bound_multipliers(const Ray& ray) {
  static_cast<void>(measure(ray));
  const LpVectors& vectors = model_.vectors();
  std::vector<double> multipliers(vectors.layout.columns);
  for (std::size_t j = 0; j < multipliers.size(); ++j) {
    if (std::abs(products_[j]) <= std::sqrt(tolerance_) * terms_[j]) continue;
    multipliers[j] = allowed(-products_[j], vectors.lower[j], vectors.upper[j]);
  }
  return multipliers;
}

void RayTest::load(const Ray& ray) {
  std::ranges::copy(resplit(model_.comm(), ray.values, own(ray_).size()), own(ray_).begin());
}

/// Brings the largest entry near 1 by a power of two, which changes no digit.
bool RayTest::normalise() {
  const double largest = largest_entry();
  if (!std::isnormal(largest)) return false;
  const double factor = std::ldexp(1.0, -std::ilogb(largest));
  for (double& entry : own(ray_)) entry *= factor;
  return true;
}

double RayTest::largest_entry() {
  double largest = 0;
  for (const double entry : own(ray_)) largest = std::max(largest, std::abs(entry));
  return model_.comm().reduced(largest, Reduce::max);
}

RayErrors RayTest::evaluate(bool forgive_rounding) {
  ++evaluations_;
  const LpVectors& vectors = model_.vectors();
  const std::size_t columns = vectors.layout.columns;
  model_.multiply(ray_, products_);
  model_.multiply_absolute(ray_, terms_);
  double value = 0;
  std::array worst{0.0, 0.0};
  const auto add_value = [&](double term) { value += term - noise * std::abs(term); };
  const auto add_violation = [&](std::size_t i, double violation, double terms) {
    violations_[i] = violation == 0 ? 0 : std::abs(violation) / terms;
    worst = {std::max(worst[0], std::abs(violation)), std::max(worst[1], violations_[i])};
  };
  for (std::size_t i = 0; i < ray_.size(); ++i) {
    const double lower = vectors.lower[i];
    const double upper = vectors.upper[i];
    if (is_dual_ && i >= columns) {
      add_value(bound_value(ray_[i], lower, upper));
    } else if (is_dual_) {
      double absorbed = allowed(-products_[i], lower, upper);
      const double bound = absorbed == 0 ? 0 : std::abs(absorbed > 0 ? lower : upper);
      if (forgive_rounding && bound > huge_bound && std::abs(absorbed) <= noise * terms_[i]) {
        absorbed = 0;
      } else {
        value += bound_value(absorbed, lower, upper) - noise * terms_[i] * bound;
      }
      add_violation(i, products_[i] + absorbed, terms_[i]);
    } else if (i >= columns) {
      add_violation(i, products_[i] - receding(products_[i], lower, upper), terms_[i]);
    } else {
      add_value(-vectors.cost[i] * ray_[i]);
      add_violation(i, ray_[i] - receding(ray_[i], lower, upper), std::abs(ray_[i]));
    }
  }
  model_.comm().allreduce(worst, Reduce::max);
  value = model_.comm().reduced(value, Reduce::sum);
  return {std::isfinite(value) ? value : 0, worst[0], worst[1]};
}

/// Zeroes the entries that take part in a violated condition, until none is violated. If they were
/// noise, the rest is a certificate; if not, the ray soon proves nothing.
bool RayTest::remove_noise(bool forgive_rounding) {
  const double allowed_share = std::sqrt(tolerance_);
  for (int round = 0; round < most_noise_rounds; ++round) {
    const RayErrors errors = evaluate(forgive_rounding);
    if (errors.error() <= tolerance_) return true;
    if (!(errors.value > 0) || errors.relative <= allowed_share) return false;
    for (double& violation : other(violations_)) violation = violation > allowed_share ? 1 : 0;
    std::ranges::fill(own(violations_), 0);
    model_.multiply_absolute(violations_, terms_);
    for (std::size_t i = 0; i < own(ray_).size(); ++i) {
      if (own(terms_)[i] != 0) own(ray_)[i] = 0;
    }
  }
  return false;
}

/// Looks for a small multiple of the ray whose entries are all near whole numbers, and rounds it.
bool RayTest::round_to_integers() {
  const double largest = largest_entry();
  std::vector<std::int64_t> misses(largest_multiplier + 1);
  misses[0] = 1;
  for (int multiplier = 1; multiplier <= largest_multiplier; ++multiplier) {
    misses[multiplier] = std::ranges::any_of(own(ray_), [&](double entry) {
      const double scaled = entry / largest * multiplier;
      return std::abs(scaled - std::round(scaled)) > 10 * tolerance_ * multiplier;
    });
  }
  model_.comm().allreduce(misses, Reduce::max);
  const auto found = std::ranges::find(misses, 0);
  if (found == misses.end()) return false;
  const auto multiplier = static_cast<double>(found - misses.begin());
  for (double& entry : own(ray_)) entry = std::round(entry / largest * multiplier);
  return normalise();
}

}  // namespace aapdlp
