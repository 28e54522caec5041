#include "solver/active_model/metric_choice.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aapdlp {

double coupled_share(const MapFactory& maps, const BlockTuning& tuning) {
  const Problem& problem = maps.problem();
  const VariableBounds& bounds = maps.variable_bounds();
  const std::int64_t rows = problem.rows().total() - bounds.rows();
  const std::int64_t longest = rows <= tuning.most_dense_rows ? rows : tuning.longest_piece;
  std::int64_t coupled = 0;
  for (const Index length : bounds.lengths().first(problem.layout().columns))
    coupled += length >= 2 && length <= longest ? length : 0;
  return static_cast<double>(problem.comm().reduced(coupled, Reduce::sum)) /
         static_cast<double>(std::max<std::int64_t>(bounds.nonzeros(), 1));
}

MetricRecord with_progress(MetricRecord record, std::int64_t iterations, double cost_of_iteration,
                           double error, bool with_blocks, const Tuning::MetricChoice& tuning) {
  // The least error would not do: the gap passes through zero long before the end.
  const double recent = std::isnormal(record.now.error)
                            ? std::pow(error, tuning.share_of_latest) *
                                  std::pow(record.now.error, 1 - tuning.share_of_latest)
                            : error;
  const std::int64_t added = iterations - std::exchange(record.counted_iterations, iterations);
  record.now = {record.now.cost + cost_of_iteration * static_cast<double>(added), recent};
  record.least_since_change = std::min(record.least_since_change, recent);
  if (!with_blocks && record.now.cost >= 2 * record.earlier.cost)
    record.earliest = std::exchange(record.earlier, record.now);
  return record;
}

bool blocks_look_better(const MetricRecord& record, MetricRecord::Mark reached,
                        double cost_with_blocks, double tolerance,
                        const Tuning::MetricChoice& tuning) {
  const auto [cost, error] = reached;
  const double affordable = cost / cost_with_blocks;
  if (cost < record.next_trial || affordable < tuning.start) return false;
  if (affordable < tuning.late && error <= tuning.nearly_solved * tolerance) return false;
  return error >
         tuning.error_on_schedule * std::pow(tuning.start / affordable, tuning.schedule_power);
}

bool blocks_repay_cost(const MetricRecord& record, double share,
                       const Tuning::MetricChoice& tuning) {
  if (record.at_change.cost == 0) return true;  // an older checkpoint has no record
  const double cost = std::max(share * record.cost_with_blocks, tuning.guessed_cost);
  return blocks_look_better(record, record.at_change, cost, 0, tuning);
}

bool blocks_fall_short(const MetricRecord& record, const Tuning::MetricChoice& tuning) {
  const auto& [cost, error] = record.at_change;
  const double power =
      std::log(record.earliest.error / error) / std::log(cost / record.earliest.cost);
  if (!(power > 0)) return false;
  return record.least_since_change >
         tuning.margin * error *
             std::pow(cost / record.now.cost, std::min(power, tuning.most_power));
}

}  // namespace aapdlp
