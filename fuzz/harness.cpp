#include "harness.h"

#include <cmath>
#include <set>
#include <vector>

namespace aapdlp::fuzz {
namespace {

void check_axis(const std::vector<double>& lower, const std::vector<double>& upper,
                const Names& names, bool named) {
  require(lower.size() == upper.size() && names.size() == (named ? lower.size() : 0),
          "sizes agree");
  std::set<std::string_view> seen;
  for (std::size_t i = 0; i < lower.size(); ++i) {
    require(lower[i] == -infinity || std::abs(lower[i]) < infinite_bound, "lower bounds are valid");
    require(upper[i] == infinity || std::abs(upper[i]) < infinite_bound, "upper bounds are valid");
    if (named) require(!names[i].empty() && seen.insert(names[i]).second, "names are distinct");
  }
}

}  // namespace

void check_model(const Lp& lp, bool named) {
  check_axis(lp.lower, lp.upper, lp.column_names, named);
  check_axis(lp.row_lower, lp.row_upper, lp.row_names, named);
  require(lp.cost.size() == lp.lower.size() && lp.matrix.rows() == lp.local_rows(), "sizes agree");
  require(std::isfinite(lp.constant), "the constant is finite");
  for (const double cost : lp.cost) require(std::isfinite(cost), "costs are finite");
  for (Index i = 0; i < lp.local_rows(); ++i) {
    Index previous = -1;
    for (std::int64_t k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      const Index column = lp.matrix.index[k];
      require(previous < column && column < lp.local_columns(), "columns ascend");
      require(std::isfinite(lp.matrix.value[k]) && lp.matrix.value[k] != 0, "entries are valid");
      previous = column;
    }
  }
}

}  // namespace aapdlp::fuzz
