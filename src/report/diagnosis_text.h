#pragma once

#include <string>
#include <vector>

#include "aapdlp/solve.h"

// A Diagnosis in words, for the log, the report and `check`.

namespace aapdlp {

struct Figure {
  std::string label;
  std::string value;
};

/// The rows and bounds in conflict, or the columns that run off. Empty if there is no ray.
[[nodiscard]] std::vector<Figure> ray_figures(const Diagnosis& diagnosis, bool is_dual_ray);

/// The rows and bounds of a conflict by family, with the headings first. Empty if the figures name
/// them all.
[[nodiscard]] std::vector<std::vector<std::string>> conflict_table(const Diagnosis& diagnosis);

/// "4.00e-02 (demand_7), 1.00e-03 (demand_2)"
[[nodiscard]] std::string worst_text(const std::vector<Finding>& worst);

/// "gap 1.20e-03, worst_row 4.00e-02"
[[nodiscard]] std::string unmet_tests_text(const Diagnosis& diagnosis);

/// All that the Diagnosis of a result has to say.
[[nodiscard]] std::vector<Figure> diagnosis_figures(const Result& result);

}  // namespace aapdlp
