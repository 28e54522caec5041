#include "report/diagnosis_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "model/status.h"
#include "report/text.h"

namespace aapdlp {
namespace {

template <class Item, class Describe>
std::string list_of(const std::vector<Item>& items, std::int64_t total, Describe describe) {
  std::string text;
  for (const Item& item : items) text += (text.empty() ? "" : ", ") + describe(item);
  if (total > std::ssize(items))
    text += " and " + format_count(total - std::ssize(items)) + " more";
  return text;
}

std::string as_inequality(const Finding& finding) {
  return fmt::format("{} {} {:.10g}", finding.name, finding.value > 0 ? ">=" : "<=", finding.bound);
}

std::string as_direction(const Finding& finding) {
  return fmt::format("{} {:+.3g}", finding.name, finding.value);
}

std::string as_error(const Finding& finding) {
  return fmt::format("{} ({})", format_residual(finding.value), finding.name);
}

std::string conflict_text(const Diagnosis& diagnosis) {
  const Conflict& conflict = diagnosis.conflict;
  return fmt::format("{} and {}, {}", counted(diagnosis.ray_row_count, "row"),
                     counted(diagnosis.ray_column_count, "bound"),
                     conflict.irreducible ? "irreducible" : "not shown to be irreducible");
}

/// Empty if there is nothing to tell.
std::string reduction_text(const Diagnosis& diagnosis) {
  const Conflict& conflict = diagnosis.conflict;
  std::vector<std::string> parts;
  if (conflict.first_row_count > diagnosis.ray_row_count)
    parts.push_back("from " + counted(conflict.first_row_count, "row"));
  if (conflict.solves > 0) {
    parts.push_back(fmt::format("{} with {}", counted(conflict.solves, "further solve"),
                                counted(conflict.iterations, "iteration")));
  }
  if (conflict.out_of_budget) parts.emplace_back("out of budget: raise conflict-effort to go on");
  return fmt::format("{}", fmt::join(parts, "; "));
}

void add_families(const std::vector<Conflict::Family>& families, std::int64_t total,
                  const char* noun, std::vector<std::vector<std::string>>& table) {
  for (const Conflict::Family& family : families) {
    const bool is_single = family.count == 1;
    table.push_back({is_single ? family.first.name : family.name, counted(family.count, noun),
                     as_inequality(family.first), is_single ? "" : as_inequality(family.last)});
    total -= family.count;
  }
  if (total > 0) table.push_back({"others", counted(total, noun), "", ""});
}

}  // namespace

std::vector<std::vector<std::string>> conflict_table(const Diagnosis& diagnosis) {
  const Conflict& conflict = diagnosis.conflict;
  const bool names_all = diagnosis.ray_row_count == std::ssize(diagnosis.ray_rows) &&
                         diagnosis.ray_column_count == std::ssize(diagnosis.ray_columns);
  if (names_all || conflict.row_families.empty()) return {};
  std::vector<std::vector<std::string>> table{{"Family", "In conflict", "First", "Last"}};
  add_families(conflict.row_families, diagnosis.ray_row_count, "row", table);
  add_families(conflict.column_families, diagnosis.ray_column_count, "bound", table);
  return table;
}

std::vector<Figure> ray_figures(const Diagnosis& diagnosis, bool is_dual_ray) {
  std::vector<Figure> figures;
  if (diagnosis.ray_row_count > 0) {
    figures.push_back(
        {"Rows in conflict", list_of(diagnosis.ray_rows, diagnosis.ray_row_count, as_inequality)});
  }
  if (diagnosis.ray_column_count > 0) {
    figures.push_back({is_dual_ray ? "Bounds in conflict" : "Unbounded direction",
                       list_of(diagnosis.ray_columns, diagnosis.ray_column_count,
                               is_dual_ray ? as_inequality : as_direction)});
  }
  return figures;
}

std::string worst_text(const std::vector<Finding>& worst) {
  return worst.empty() ? "none: all are exact" : list_of(worst, 0, as_error);
}

std::string unmet_tests_text(const Diagnosis& diagnosis) {
  return list_of(diagnosis.unmet_tests, 0,
                 [](const auto& test) { return test.first + ' ' + format_residual(test.second); });
}

std::vector<Figure> diagnosis_figures(const Result& result) {
  const Diagnosis& diagnosis = result.diagnosis;
  std::vector<Figure> figures = ray_figures(diagnosis, result.status == Status::primal_infeasible);
  if (diagnosis.ray_row_count > 0) {
    figures.push_back({"Conflict", conflict_text(diagnosis)});
    if (std::string text = reduction_text(diagnosis); !text.empty())
      figures.push_back({"Conflict reduction", std::move(text)});
  }
  const bool stopped = !is_conclusive(result.status);
  const auto add_worst = [&](const char* label, std::vector<Finding> worst, bool is_defined) {
    if (!stopped && !worst.empty()) worst.resize(1);
    if (is_defined) figures.push_back({label, worst_text(worst)});
  };
  const bool has_point = result.status != Status::primal_infeasible;
  add_worst("Worst row", diagnosis.worst_rows, has_point);
  add_worst("Worst column", diagnosis.worst_columns, has_point && diagnosis.ray_column_count == 0);
  if (!stopped) return figures;
  if (!diagnosis.unmet_tests.empty())
    figures.push_back({"Unmet tests", unmet_tests_text(diagnosis)});
  figures.push_back(
      {"Point returned", "that of iteration " + format_count(diagnosis.point_iteration)});
  figures.push_back({"What to try", diagnosis.advice});
  return figures;
}

}  // namespace aapdlp
