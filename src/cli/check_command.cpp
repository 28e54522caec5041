#include <fmt/format.h>

#include "api/check.h"
#include "api/files.h"
#include "api/model_access.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/paths.h"
#include "report/diagnosis_text.h"
#include "report/text.h"

namespace aapdlp::cli {
namespace {

constexpr std::size_t offenders_listed = 10;

void print_offenders(const Console& console, const char* heading,
                     const std::vector<Finding>& offenders) {
  if (offenders.empty()) return;
  console.line();
  console.line(heading);
  for (const Finding& offender : offenders) {
    console.line(fmt::format("  {}  {}", format_residual(offender.value), offender.name));
  }
}

void print_figures(const Console& console, const Verdict& verdict) {
  const bool is_dual_ray = verdict.claim == Verdict::Claim::infeasible;
  if (verdict.ray_error) {
    console.field(is_dual_ray ? "Dual ray error" : "Primal ray error",
                  format_residual(*verdict.ray_error));
  }
  for (const Figure& figure : ray_figures(verdict.diagnosis, is_dual_ray))
    console.field(figure.label, figure.value);
  if (!verdict.quality) return;
  const Quality& quality = *verdict.quality;
  const bool has_duals = verdict.claim == Verdict::Claim::optimal;
  console.field("Objective", format_objective(quality.objective));
  if (has_duals) console.field("Dual objective", format_objective(quality.dual_objective));
  console.field("Primal residual", format_residual(quality.primal_residual));
  console.field("Bound residual", format_residual(verdict.bound_residual));
  if (has_duals) {
    console.field("Dual residual", format_residual(quality.dual_residual));
    console.field("Gap", format_residual(quality.gap));
  }
  console.field("Largest violation", format_residual(quality.max_violation));
  console.field("Worst row", worst_text(verdict.diagnosis.worst_rows));
  if (has_duals) console.field("Worst column", worst_text(verdict.diagnosis.worst_columns));
  if (!verdict.diagnosis.unmet_tests.empty())
    console.field("Unmet tests", unmet_tests_text(verdict.diagnosis));
}

const char* in_words(Verdict::Claim claim) {
  using enum Verdict::Claim;
  if (claim == optimal) return "optimal";
  if (claim == feasible) return "feasible (with no duals, optimality is not judged)";
  if (claim == infeasible) return "a certificate of infeasibility (a dual ray)";
  if (claim == unbounded)
    return "a certificate of unboundedness (a primal ray and a feasible point)";
  return "an improving primal ray (the model is then unbounded, unless it is infeasible)";
}

/// A `tol` given alone holds for rays too.
Options options_of_check(const Invocation& invocation) {
  Options options;
  for (const auto& [name, value] : invocation.given) {
    if (is_solver_option(name)) options.set(name, value);
  }
  if (options.is_set("tol") && !options.is_set("infeasibility-tol")) {
    options.set("infeasibility-tol", std::min(std::stod(options.get("tol")), 1.0));
  }
  return options;
}

}  // namespace

ExitCode run_check(const Comm& comm, const Invocation& invocation) {
  const std::string& solution_path = invocation.operands[1];
  if (solution_path != "-") comm.on_root([&] { require_readable(solution_path); });
  const Model model =
      Model::from_file(comm.handle(), invocation.operands[0], invocation.mps_format());
  const Lp& lp = ModelAccess::lp(model);
  std::vector<std::string> notices = model.notices();
  const Solution solution = read_solution(comm, solution_path, lp, notices);
  const Options options = options_of_check(invocation);
  const Verdict verdict = check_solution(comm, lp, solution, options, offenders_listed);

  const Console console(comm);
  console.warn(notices);
  print_figures(console, verdict);
  console.table(conflict_table(verdict.diagnosis));
  print_offenders(console, "Worst rows", verdict.worst_rows);
  print_offenders(console, "Worst column bounds", verdict.worst_bounds);
  print_offenders(console, "Worst reduced costs", verdict.worst_reduced_costs);
  console.line();
  console.line(
      fmt::format("{} at tolerance {}: {}{}", verdict.passes ? "Passes" : "Fails",
                  verdict.quality ? invocation.value("tol") : options.get("infeasibility-tol"),
                  verdict.passes ? "" : "not ", in_words(verdict.claim)));
  comm.on_root(require_output_arrived);
  return verdict.passes ? ExitCode::success : ExitCode::check_failed;
}

}  // namespace aapdlp::cli
