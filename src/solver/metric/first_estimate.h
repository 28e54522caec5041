#pragma once

#include <vector>

#include "problem/problem.h"
#include "solver/metric/metric.h"

// Where a metric starts, when nothing that has been learnt carries over.

namespace aapdlp {

/// A displacement estimate from the model's data alone, in the Problem's layout. Collective.
///
/// The running mean learns only from what has moved. A store's level may have to travel 1e4 times
/// as far as its flows, and it cannot begin to until its whole chain has long steps. So a column is
/// expected to cross its box; and one with no finite box, to go the further the less it costs.
[[nodiscard]] std::vector<float> first_estimate(const Problem& problem,

                                                const Tuning::FirstEstimate& tuning);

/// The omega that makes the fixed-point residual at z least, so that a new metric disturbs the
/// point as little as it can; or else `learnt`, the omega so far. Collective.
[[nodiscard]] double calmest_weight(PdhgMap& map, const Metric& metric, const Point& z,
                                    double learnt);

}  // namespace aapdlp
