#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "io/text/legal_names.h"
#include "model/solution.h"

// What the reader and the writer of our .sol files must agree on.

namespace aapdlp::text {

inline constexpr std::string_view solution_signature = "# aapdlp solution, format";
inline constexpr std::string_view solution_version = "1";
inline constexpr std::string_view solution_end = "# end";

/// One of a Solution's vectors. The lines of all but x start with # and the tag.
struct SolutionPart {
  std::string_view tag;
  Axis axis;
  std::vector<double> Solution::*values;
  bool Solution::*present;
};

inline constexpr SolutionPart x_part{"x", Axis::columns, &Solution::x, &Solution::has_x};
inline constexpr SolutionPart y_part{"y", Axis::rows, &Solution::y, &Solution::has_y};
inline constexpr SolutionPart reduced_costs_part{
    "reduced_costs", Axis::columns, &Solution::reduced_costs, &Solution::has_reduced_costs};

inline constexpr std::array solution_parts{
    x_part, reduced_costs_part, y_part,
    SolutionPart{"primal_ray", Axis::columns, &Solution::primal_ray, &Solution::has_primal_ray},
    SolutionPart{"dual_ray", Axis::rows, &Solution::dual_ray, &Solution::has_dual_ray}};

}  // namespace aapdlp::text
