#pragma once

#include <span>
#include <vector>

#include "aapdlp/solve.h"
#include "model/distribute.h"
#include "solver/termination/largest_entries.h"

namespace aapdlp {

/// Picks out the rows or the columns of a model with the largest figures, and names them. It uses
/// only the model's names and shape. Every call is collective, and gives the same on all ranks.
class Finder {
 public:
  Finder(const Comm& comm, const Lp& lp, const Shape& shape)
      : comm_(comm), lp_(lp), shape_(shape) {}

  /// The `most` that are largest in size over all ranks. The values may be in any split. `bounds`,
  /// in the same split, may be empty on all ranks.
  [[nodiscard]] std::vector<Finding> rows(const LargestEntries& values, std::size_t most,
                                          std::span<const double> bounds = {}) const {
    return largest(values, bounds, most, true);
  }
  [[nodiscard]] std::vector<Finding> columns(const LargestEntries& values, std::size_t most,
                                             std::span<const double> bounds = {}) const {
    return largest(values, bounds, most, false);
  }

  /// The `most` largest families of those with a nonzero multiplier. Both spans are in one split.
  [[nodiscard]] std::vector<Conflict::Family> row_families(std::span<const double> multipliers,
                                                           std::span<const double> bounds,
                                                           std::size_t most) const {
    return families(multipliers, bounds, most, true);
  }
  [[nodiscard]] std::vector<Conflict::Family> column_families(std::span<const double> multipliers,
                                                              std::span<const double> bounds,
                                                              std::size_t most) const {
    return families(multipliers, bounds, most, false);
  }

 private:
  [[nodiscard]] std::vector<Conflict::Family> families(std::span<const double> multipliers,
                                                       std::span<const double> bounds,
                                                       std::size_t most, bool by_row) const;
  [[nodiscard]] std::vector<Finding> largest(const LargestEntries& values,
                                             std::span<const double> bounds, std::size_t most,
                                             bool by_row) const;

  Comm comm_;
  const Lp& lp_;
  Shape shape_;
};

}  // namespace aapdlp
