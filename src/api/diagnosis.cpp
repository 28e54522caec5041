#include "api/diagnosis.h"

#include <fmt/format.h>

#include <algorithm>

#include "api/conflict_reduction.h"
#include "model/status.h"
#include "parallel/transfer.h"
#include "solver/termination/passing_tolerance.h"

namespace aapdlp {
namespace {

constexpr std::size_t worst_listed = 3;
constexpr std::size_t ray_entries_listed = LargestEntries::capacity;
constexpr std::size_t families_listed = 10;

std::int64_t count_nonzeros(const Comm& comm, std::span<const double> values) {
  return comm.extent(values.size() - std::ranges::count(values, 0.0)).total;
}

std::string advice_after(const Outcome& outcome, const Solver& solver, const Settings& settings) {
  const Assessment& assessment = outcome.answer->assessment;
  const char* const go_on =
      settings.checkpoint.empty()
          ? "Raise the limit, and ask for a checkpoint so that a stopped run can go on"
          : "Resume from the checkpoint";
  if (outcome.certificate) return go_on;
  if (assessment.error <= settings.tol) {
    return fmt::format(
        "{}. The point meets the tolerance, but perhaps only because some terms are very large or "
        "very small",
        go_on);
  }
  const std::string reached = fmt::format("this point would pass a tolerance of {:.0e}",
                                          passing_tolerance(assessment.error));
  const bool passes_norms =
      settings.termination == "strict" && assessment.kkt.error <= settings.tol;
  if (solver.is_stalled() || outcome.status == Status::numerical_error) {
    return "More iterations are unlikely to help. Choose units that bring the worst rows and "
           "columns nearer the others in size, and lower huge penalties and bounds" +
           (assessment.error < 0.1 ? "; " + reached : "");
  }
  if (passes_norms)
    return fmt::format("{}; the norms of the residuals already pass, and {}", go_on, reached);
  return assessment.error < 0.1 ? fmt::format("{}; {}", go_on, reached) : go_on;
}

}  // namespace

std::vector<std::pair<std::string, double>> unmet_tests(const Assessment& assessment,
                                                        const Settings& settings,
                                                        bool primal_only) {
  std::vector<std::pair<std::string, double>> unmet;
  for (std::size_t i = 0; i < test_names.size(); ++i) {
    const auto test = static_cast<Test>(i);
    if (primal_only && test != Test::primal_residual && test != Test::worst_row) continue;
    const double tolerance = test == Test::gap ? settings.gap_tolerance() : settings.tol;
    if (assessment.of(test) > tolerance) unmet.emplace_back(test_names[i], assessment.of(test));
  }
  return unmet;
}

void describe_ray(const LinearModel& model, const Ray& ray, double tolerance, const Finder& finder,
                  Diagnosis& diagnosis) {
  const Comm& comm = model.comm();
  if (ray.proves == Status::dual_infeasible) {
    diagnosis.ray_columns = finder.columns(LargestEntries(ray.values), ray_entries_listed);
    diagnosis.ray_column_count = count_nonzeros(comm, ray.values);
    return;
  }
  const LpVectors& vectors = model.vectors();
  const auto bounds_of = [&](const std::vector<double>& multipliers, std::size_t first) {
    std::vector<double> bounds(multipliers.size());
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      bounds[i] =
          (multipliers[i] > 0 ? vectors.lower : vectors.upper)[first + i] + 0.0;  // never -0
    }
    return bounds;
  };
  const std::vector<double> of_rows = resplit(comm, ray.values, vectors.layout.rows);
  const std::vector<double> of_columns =
      RayTest(model, ray.proves, tolerance).bound_multipliers(ray);
  const std::vector<double> sides = bounds_of(of_rows, vectors.layout.columns);
  const std::vector<double> column_bounds = bounds_of(of_columns, 0);
  diagnosis.ray_rows = finder.rows(LargestEntries(of_rows), ray_entries_listed, sides);
  diagnosis.ray_columns =
      finder.columns(LargestEntries(of_columns), ray_entries_listed, column_bounds);
  diagnosis.conflict.row_families = finder.row_families(of_rows, sides, families_listed);
  diagnosis.conflict.column_families =
      finder.column_families(of_columns, column_bounds, families_listed);
  diagnosis.ray_row_count = count_nonzeros(comm, of_rows);
  diagnosis.ray_column_count = count_nonzeros(comm, of_columns);
}

Diagnosis diagnose(const Outcome& outcome, const Conflict& conflict, const Solver& solver,
                   const Settings& settings, const Finder& finder) {
  Diagnosis diagnosis;
  diagnosis.conflict = conflict;
  if (outcome.certificate) {
    const double tolerance =
        conflict.irreducible ? exact_ray_tolerance : settings.infeasibility_tol;
    describe_ray(solver.original(), *outcome.certificate, tolerance, finder, diagnosis);
  }
  if (!outcome.answer) return diagnosis;
  const Answer& answer = *outcome.answer;
  const bool primal_only = outcome.certificate.has_value();  // with a ray, duals mean nothing
  diagnosis.worst_rows = finder.rows(answer.assessment.rows.relative, worst_listed);
  if (!primal_only)
    diagnosis.worst_columns = finder.columns(answer.assessment.columns.relative, worst_listed);
  diagnosis.unmet_tests = unmet_tests(answer.assessment, settings, primal_only);
  diagnosis.point_iteration = answer.iteration;
  if (!is_conclusive(outcome.status)) diagnosis.advice = advice_after(outcome, solver, settings);
  return diagnosis;
}

}  // namespace aapdlp
