#include "api/check.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "aapdlp/error.h"
#include "api/diagnosis.h"
#include "api/option_table.h"
#include "api/user_values.h"

namespace aapdlp {
namespace {

bool check_ray(const Problem& problem, const Solution& solution, const Settings& settings,
               const Finder& finder, Verdict& verdict) {
  const Ray given = solution.has_dual_ray ? Ray{Status::primal_infeasible, solution.dual_ray}
                                          : Ray{Status::dual_infeasible, solution.primal_ray};
  RayTest test(problem, given.proves, settings.infeasibility_tol);
  const std::optional<Ray> certified = test.certify(given);
  verdict.ray_error = test.measure(certified.value_or(given)).error();
  if (certified)
    describe_ray(problem, *certified, settings.infeasibility_tol, finder, verdict.diagnosis);
  return certified.has_value();
}

bool check_point(const Problem& problem, const UserValues& values, const Solution& solution,
                 const Settings& settings, const Finder& finder, std::size_t listed,
                 Verdict& verdict) {
  const Comm& comm = problem.comm();
  const LpVectors& vectors = problem.vectors();
  const bool primal_only = verdict.claim != Verdict::Claim::optimal;
  Point point(vectors.layout);
  values.fill(point.x(), solution.x);
  if (!primal_only) values.fill(point.y(), values.with_sense(solution.y));
  if (comm.any(!std::ranges::all_of(point.all(), [](double v) { return std::isfinite(v); }))) {
    throw Error("the solution holds a value that is not a finite number");
  }
  // The solver's points lie within their bounds, and those of others need not.
  std::vector<double> outside(vectors.layout.columns);
  for (std::size_t j = 0; j < outside.size(); ++j) {
    outside[j] = std::abs(point[j] - clip(point[j], vectors.lower[j], vectors.upper[j]));
    verdict.bound_residual =
        std::max(verdict.bound_residual, outside[j] / (1 + std::abs(point[j])));
  }
  verdict.bound_residual = comm.reduced(verdict.bound_residual, Reduce::max);
  for (std::size_t i = outside.size(); i < point.size(); ++i) {
    point[i] = allowed(point[i], vectors.lower[i], vectors.upper[i]);
  }
  verdict.worst_bounds = finder.columns(LargestEntries(outside), listed);

  const Assessment assessment = OptimalityTest(problem, settings)(point);
  Quality& quality = verdict.quality.emplace(values.quality(assessment.kkt));
  if (!verdict.worst_bounds.empty())
    quality.max_violation = std::max(quality.max_violation, verdict.worst_bounds.front().value);
  verdict.worst_rows = finder.rows(assessment.rows.absolute, listed);
  Diagnosis& diagnosis = verdict.diagnosis;
  diagnosis.worst_rows = finder.rows(assessment.rows.relative, 1);
  if (primal_only) {
    quality.dual_objective = quality.dual_residual = quality.gap =
        std::numeric_limits<double>::quiet_NaN();
  } else {
    diagnosis.worst_columns = finder.columns(assessment.columns.relative, 1);
    verdict.worst_reduced_costs = finder.columns(assessment.columns.absolute, listed);
  }
  diagnosis.unmet_tests = unmet_tests(assessment, settings, primal_only);
  if (verdict.bound_residual > settings.tol)
    diagnosis.unmet_tests.emplace_back("bound_residual", verdict.bound_residual);
  return diagnosis.unmet_tests.empty();
}

Verdict::Claim claim_of(const Solution& solution) {
  using enum Verdict::Claim;
  if (solution.has_dual_ray) return infeasible;
  // A stopped solve may leave a ray and a point that it does not claim to be feasible.
  const bool claims_point =
      solution.has_x && (solution.status.empty() || solution.status == "dual_infeasible");
  if (solution.has_primal_ray) return claims_point ? unbounded : improving_ray;
  if (!solution.has_x) throw Error("the solution holds neither a point nor a ray");
  return solution.has_y ? optimal : feasible;
}

}  // namespace

Verdict check_solution(const Comm& comm, const Lp& lp, const Solution& solution,
                       const Options& options, std::size_t listed) {
  using enum Verdict::Claim;
  const Settings settings = settings_of(options);
  Verdict verdict;
  verdict.claim = claim_of(solution);
  with_petsc(comm.handle(), [&] {
    const Problem problem(comm, lp);
    const Finder finder(comm, lp, shape_of(comm, lp));
    const bool has_ray = solution.has_dual_ray || solution.has_primal_ray;
    const bool has_point = verdict.claim != infeasible && verdict.claim != improving_ray;
    const bool ray_passes = !has_ray || check_ray(problem, solution, settings, finder, verdict);
    const bool point_passes = !has_point || check_point(problem, UserValues(comm, lp), solution,
                                                        settings, finder, listed, verdict);
    verdict.passes = ray_passes && point_passes;
  });
  return verdict;
}

}  // namespace aapdlp
