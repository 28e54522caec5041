#include "solver/termination/ray_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "parallel/expects.h"
#include "solver/core/serialise.h"
#include "solver/termination/certificate.h"
#include "solver/termination/kkt.h"

namespace aapdlp {
namespace {

/// Entries below these shares of the largest, in the scaled model, are zeroed in turn. The first
/// that leaves a certificate leaves the sparsest.
constexpr std::array noise_levels{1e-3, 1e-5, 1e-7, 1e-9, 0.0};

/// A candidate, measured cheaply and in the norms of the scaled model.
struct ScaledRay {
  double value = 0;  ///< the fall in the objective, or the size of the contradiction
  double error = 0;  ///< the norm of its violations
  double length = 0;
};

/// The primal candidate, then the dual one. Bounds far from the iterate count as infinite, since
/// noise in K'y times such a bound would hide a ray.
std::array<ScaledRay, 2> measure_scaled(const Problem& problem, const Point& rays,
                                        const Point& iterate) {
  const LpVectors& vectors = problem.vectors();
  Point products(vectors.layout, Unset{});
  problem.multiply(rays, products);
  ScaledRay primal;
  ScaledRay dual;
  for (std::size_t i = 0; i < rays.size(); ++i) {
    const double lower = vectors.lower[i];
    const double upper = vectors.upper[i];
    const double diagonal = vectors.preconditioner[i];
    if (i < vectors.layout.columns) {
      const double absorbed =
          reduced_cost(-products[i], iterate[i], lower, upper, vectors.has_huge_bounds);
      primal.value -= vectors.cost[i] * rays[i];
      primal.length += rays[i] * rays[i] / diagonal;
      dual.value += bound_value(absorbed, lower, upper);
      dual.error += (products[i] + absorbed) * (products[i] + absorbed) * diagonal;
    } else {
      const double violation = products[i] - receding(products[i], lower, upper);
      dual.value += bound_value(rays[i], lower, upper);
      dual.length += rays[i] * rays[i] / diagonal;
      primal.error += violation * violation * diagonal;
    }
  }
  std::array sums{primal.value, primal.error, primal.length, dual.value, dual.error, dual.length};
  problem.comm().allreduce(sums, Reduce::sum);
  return {ScaledRay{sums[0], std::sqrt(sums[1]), std::sqrt(sums[2])},
          ScaledRay{sums[3], std::sqrt(sums[4]), std::sqrt(sums[5])}};
}

}  // namespace

RaySearch::RaySearch(const UserModel& model, const Tuning& tuning, double tolerance)
    : model_(model),
      tuning_(tuning.rays),
      rough_error_(tuning.polishing.rough_ray),
      tolerance_(tolerance),
      next_look_(tuning.rays.first_look) {}

// On an infeasible model the primal weight runs away, which soon spoils the metric.
bool RaySearch::due(const IterationState& state) const {
  const double change = state.primal_weight / weight_at_last_look_;
  return state.iterations >= next_look_ ||
         (state.iterations >= tuning_.earliest_look &&
          std::max(change, 1 / change) >= tuning_.change_of_weight);
}

RaySearch::Found RaySearch::look(const Point& point, const IterationState& state, bool at_floor) {
  const std::int64_t iterations = state.iterations;
  const double step = state.step;
  weight_at_last_look_ = state.primal_weight;
  if (!at_last_look_) at_last_look_.emplace(model_.problem().layout());
  Point rays = std::move(*at_last_look_);
  for (std::size_t i = 0; i < rays.size(); ++i) rays[i] = point[i] - rays[i];
  Prospects prospects;
  Found found;
  const auto try_rays = [&] {
    const double before = prospects.nearest;
    found.certificate = test(rays, point, step, at_floor, prospects);
    if (found.certificate || prospects.nearest >= std::min(before, rough_error_)) return;
    found.rough = {prospects.nearest_proves, Point(model_.problem().layout(), Unset{})};
    found.rough->rays.assign(rays);
  };
  try_rays();
  if (!found.certificate && prospects.nearest < infinity) {
    rays.assign(point);
    try_rays();
  }
  at_last_look_.emplace(std::move(rays)).assign(point);
  // Looks are rare on a model that shows no sign of a ray. A refusal is costly, so it slows them.
  const std::int64_t if_near =
      iterations / (prospects.refused ? tuning_.refused_divisor : tuning_.near_divisor);
  next_look_ = iterations + (prospects.nearest < tuning_.near ? if_near : iterations);
  update_hold(prospects.nearest, iterations);
  return found;
}

std::optional<Ray> RaySearch::test(Point rays, double step) const {
  expects(at_last_look_.has_value(), "there has been a look");
  Prospects prospects;
  return test(rays, *at_last_look_, step, false, prospects);
}

void RaySearch::update_hold(double error, std::int64_t iterations) {
  const auto grown_by = [&](double factor) {
    return std::llround(factor * static_cast<double>(iterations));
  };
  const bool is_due = iterations >= hold_.until;
  if (ray_is_forming() ? error < hold_.least_error / 2 : is_due && error < tuning_.hold) {
    hold_ = {error, grown_by(tuning_.hold_patience)};
  } else if (ray_is_forming() && (is_due || !(error < tuning_.near))) {
    hold_ = {infinity, grown_by(tuning_.hold_pause)};
  }
}

std::optional<Ray> RaySearch::test(Point& rays, const Point& iterate, double step, bool at_floor,
                                   Prospects& prospects) const {
  const Problem& problem = model_.problem();
  project_on_cones(problem.vectors(), rays);
  const auto [primal, dual] = measure_scaled(problem, rays, iterate);
  const SquaredLengths lengths = squared_length(problem.vectors(), iterate);
  const auto attempt = [&](Status proves, const ScaledRay& ray,
                           double squared_other_side) -> std::optional<Ray> {
    const double other_side = std::sqrt(squared_other_side);
    const bool is_level =
        at_floor && step * std::abs(ray.value) < tuning_.hold * ray.length * other_side;
    if (!(ray.value > 0) && !is_level) return std::nullopt;
    const double relative_error = step * ray.error / ray.length;
    // The length of the iterate, over that of the points that the ray rules out.
    const double reach = ray.value > 0 ? ray.error * other_side / ray.value : infinity;
    if ((reach < 1 || is_level) && relative_error < prospects.nearest) {
      prospects.nearest = relative_error;
      prospects.nearest_proves = proves;
    }
    if (!(relative_error <= tolerance_)) return std::nullopt;
    // A ray with no violation at all rules out every point, however slight its contradiction.
    std::optional<Ray> certificate = certify(proves, rays, !(reach <= 1 / tuning_.least_radius));
    prospects.refused |= !certificate;
    return certificate;
  };
  if (auto certificate = attempt(Status::primal_infeasible, dual, lengths.x)) return certificate;
  return attempt(Status::dual_infeasible, primal, lengths.y);
}

std::optional<Ray> RaySearch::certify(Status proves, const Point& rays, bool only_exact) const {
  const LpVectors& vectors = model_.problem().vectors();
  const bool is_dual = proves == Status::primal_infeasible;
  const std::size_t begin = is_dual ? vectors.layout.columns : 0;
  const std::size_t end = is_dual ? rays.size() : vectors.layout.columns;
  const auto scaled = [&](std::size_t i) {
    return std::abs(rays[i]) / std::sqrt(vectors.preconditioner[i]);
  };
  double largest = 0;
  for (std::size_t i = begin; i < end; ++i) largest = std::max(largest, scaled(i));
  largest = vectors.layout.comm.reduced(largest, Reduce::max);

  RayTest test(model_.original(), proves, tolerance_);
  Point cleaned(vectors.layout);
  for (const double level : noise_levels) {
    bool differs = false;
    for (std::size_t i = begin; i < end; ++i) {
      const double entry = scaled(i) > level * largest ? rays[i] : 0;
      differs |= std::exchange(cleaned[i], entry) != entry;
    }
    if (!vectors.layout.comm.any(differs)) continue;
    const Ray ray = model_.to_original(proves, cleaned);
    if (auto certificate = only_exact ? std::nullopt : test.certify(ray)) return certificate;
    if (auto certificate = test.certify_exactly(ray)) return certificate;
  }
  return std::nullopt;
}

void RaySearch::serialise(Archive& archive) {
  archive.value("state/rays/next_look", next_look_);
  serialise_if_present(archive, "state/rays/weight_at_last_look", weight_at_last_look_);
  serialise_if_present(archive, "state/rays/hold/least_error", hold_.least_error);
  serialise_if_present(archive, "state/rays/hold/until", hold_.until);
  if (!(archive.loading() ? archive.has("state/rays/at_last_look") : at_last_look_.has_value()))
    return;
  const Layout& layout = model_.problem().layout();
  if (!at_last_look_) at_last_look_.emplace(layout);
  serialise_whole(archive, "state/rays/at_last_look", layout, at_last_look_->all());
}

}  // namespace aapdlp
