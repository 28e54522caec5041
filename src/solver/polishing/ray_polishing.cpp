#include "solver/polishing/ray_polishing.h"

#include <algorithm>
#include <cmath>

namespace aapdlp {

void RayPolishing::consider(RoughRay candidate) {
  const std::int64_t now = of_phase_.state.iterations;
  if (!of_phase_.settings.is_halpern() || now < next_attempt_) return;
  next_attempt_ = 2 * now;
  next_test_ = infinity;
  Point& rays = candidate.rays;
  std::ranges::fill(candidate.proves == Status::primal_infeasible ? rays.x() : rays.y(), 0);
  start(rays);
}

void RayPolishing::start(const Point& from) {
  const auto drop_both = [](LpVectors& vectors) {
    drop_objective(vectors);
    drop_bounds(vectors);
  };
  subproblem_ = std::make_unique<Subproblem>(of_phase_, drop_both, from);
}

std::optional<Ray> RayPolishing::advance(std::int64_t budget) {
  const Tuning::Polishing& tuning = of_phase_.tuning.polishing;
  const std::int64_t limit = std::max<std::int64_t>(
      tuning.least_for_ray,
      std::llround(tuning.share_for_ray * static_cast<double>(of_phase_.state.iterations)));
  const std::optional<Kkt> kkt =
      subproblem_->advance(std::min(budget, limit - subproblem_->iterations()));
  std::optional<Ray> certificate;
  const double residual = kkt ? std::max(kkt->primal_residual, kkt->dual_residual) : infinity;
  const bool has_overflowed = kkt && !std::isfinite(kkt->error);
  if (residual < next_test_ && !has_overflowed) {
    next_test_ = residual / tuning.fall_between_tests;
    certificate = termination_.test_rays(subproblem_->checked_point());
  }
  if (certificate || has_overflowed || residual == 0 || subproblem_->iterations() >= limit)
    abandon();
  return certificate;
}

void RayPolishing::serialise(Archive& archive) {
  const std::string group = "state/ray_polishing/";
  bool runs = is_running();
  serialise_if_present(archive, group + "next_attempt", next_attempt_);
  serialise_if_present(archive, group + "running", runs);
  if (!runs) return;
  archive.value(group + "next_test", next_test_);
  if (archive.loading()) start(Point(of_phase_.model.problem().layout()));
  subproblem_->serialise(archive, group);
}

}  // namespace aapdlp
