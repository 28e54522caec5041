#pragma once

#include <limits>
#include <string>
#include <vector>

namespace aapdlp {

/// What a solution file holds, split across ranks as its model is and in the model's own sense.
/// The `has_` flags are the same on every rank, whose slices may well be empty.
struct Solution {
  std::string status;  ///< as in the summary; empty if unknown
  double objective = std::numeric_limits<double>::quiet_NaN();

  std::vector<double> x, y, reduced_costs, primal_ray, dual_ray;
  bool has_x = false;
  bool has_y = false;
  bool has_reduced_costs = false;
  bool has_primal_ray = false;
  bool has_dual_ray = false;
};

}  // namespace aapdlp
