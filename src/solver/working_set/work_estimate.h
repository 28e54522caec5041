#pragma once

#include <span>

#include "kernels/map_factory.h"

namespace aapdlp {

/// Shares of the work of an iteration on the whole model.
struct WorkShares {
  double of_set;     ///< all that is not frozen
  double of_moving;  ///< what is neither frozen nor resting
};

/// Without a pass over the matrix: it takes the rows and the columns for independent choices.
/// The rows of variable bounds must be active, and do not count. Collective.
[[nodiscard]] WorkShares estimate_work(const MapFactory& maps,
                                       std::span<const WorkingSetStatus> set);

}  // namespace aapdlp
