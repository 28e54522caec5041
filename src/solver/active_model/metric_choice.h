#pragma once

#include "kernels/map_factory.h"
#include "solver/core/iteration_state.h"
#include "solver/core/tuning.h"

// How `auto` chooses between the metrics: from the counted cost of their iterations and the
// progress that they have made, and never from the clock.

namespace aapdlp {

/// The share of the nonzeros in columns that a block would keep whole. Collective.
[[nodiscard]] double coupled_share(const MapFactory& maps, const BlockTuning& tuning);

/// The record, after `iterations` in all, of which the latest each had this cost.
[[nodiscard]] MetricRecord with_progress(MetricRecord record, std::int64_t iterations,
                                         double cost_of_iteration, double error, bool with_blocks,
                                         const Tuning::MetricChoice& tuning);

/// Whether diagonal steps have run long enough, and are far enough behind, to try blocks whose
/// iterations have this cost.
[[nodiscard]] bool blocks_look_better(const MetricRecord& record, MetricRecord::Mark reached,
                                      double cost_with_blocks, double tolerance,
                                      const Tuning::MetricChoice& tuning);

/// Whether blocks that are set up would still have been tried, at this share of their counted cost.
[[nodiscard]] bool blocks_repay_cost(const MetricRecord& record, double share,
                                     const Tuning::MetricChoice& tuning);

/// Whether blocks have made less progress than diagonal steps were making, for the same cost.
[[nodiscard]] bool blocks_fall_short(const MetricRecord& record,
                                     const Tuning::MetricChoice& tuning);

}  // namespace aapdlp
