#include <cmath>

#include "io/text/solution_layout.h"
#include "io/text/writers.h"

namespace aapdlp::text {

void write_solution(Output& out, const Lp& lp, const Solution& solution) {
  out << solution_signature << " " << solution_version << "\n";
  if (!solution.status.empty()) out << "# Status = " << one_line(solution.status) << "\n";
  if (std::isfinite(solution.objective)) {
    out << "# Objective value = " << solution.objective << "\n";
  }
  out << "# Vectors =";
  for (const SolutionPart& part : solution_parts) {
    if (solution.*part.present) out << " " << part.tag;
  }
  out.end_line();

  const LegalNames rows(lp, Axis::rows, Naming::solution);
  const LegalNames columns(lp, Axis::columns, Naming::solution);
  for (const SolutionPart& part : solution_parts) {
    if (!(solution.*part.present)) continue;
    const bool by_row = part.axis == Axis::rows;
    for (Index i = 0; i < (by_row ? lp.local_rows() : lp.local_columns()); ++i) {
      if (part.tag != x_part.tag) out << "#" << part.tag << " ";
      out << (by_row ? rows : columns)[i] << " " << (solution.*part.values).at(i);
      out.end_line();
    }
  }
  out << solution_end << "\n";
}

}  // namespace aapdlp::text
