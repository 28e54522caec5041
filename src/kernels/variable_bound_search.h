#pragma once

#include "kernels/variable_bounds.h"

namespace aapdlp {

/// What a VariableBounds is made from; it explains the terms.
struct FoundBounds {
  std::vector<Index> rows;  ///< this rank's
  std::vector<std::int64_t> rows_of_groups;
  // By column. A side with no variable bound has zeros.
  std::vector<Index> groups;
  std::array<std::vector<double>, 2> slopes, offsets;
};

/// In a row with two entries, the longer column is taken for the capacity. Collective.
[[nodiscard]] FoundBounds find_variable_bounds(const Problem& problem,
                                               const VariableBoundTuning& tuning);

}  // namespace aapdlp
