#include "solver/core/tuning.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <string>
#include <variant>
#include <vector>

#include "aapdlp/error.h"
#include "parallel/expects.h"

namespace aapdlp {
namespace {

struct Constant {
  std::string_view name;
  std::variant<double*, std::int64_t*> value;
};

// NOLINTNEXTLINE(readability-function-size): it is a table
std::vector<Constant> constants_of(Tuning& tuning) {
#define AAPDLP_CONSTANT(path) \
  Constant { #path, &tuning.path }
#define AAPDLP_OF_EACH_METRIC(path) \
  AAPDLP_CONSTANT(diagonal_metric.path), AAPDLP_CONSTANT(block_metric.path)
  // clang-format off
  return {
      AAPDLP_CONSTANT(presolve.most_sweeps),
      AAPDLP_CONSTANT(presolve.most_rounds),
      AAPDLP_CONSTANT(presolve.worthwhile_sweep),
      AAPDLP_CONSTANT(presolve.worthwhile_round),
      AAPDLP_CONSTANT(presolve.largest_distributed_share),
      AAPDLP_CONSTANT(partition.subdomains_per_rank),
      AAPDLP_CONSTANT(partition.least_split_length),
      AAPDLP_CONSTANT(partition.dense_share),
      AAPDLP_CONSTANT(partition.weight_of_equality),
      AAPDLP_CONSTANT(partition.cost_of_value_across_hosts),
      AAPDLP_CONSTANT(partition.cost_of_value_within_host),
      AAPDLP_CONSTANT(partition.least_ranks_within_host),
      AAPDLP_CONSTANT(partition.iterations_to_partition),
      AAPDLP_CONSTANT(partition.expected_iterations),
      AAPDLP_CONSTANT(partition.least_work_to_partition),
      AAPDLP_CONSTANT(blocks.longest_piece),
      AAPDLP_CONSTANT(blocks.most_dense_rows),
      AAPDLP_CONSTANT(blocks.most_rows),
      AAPDLP_CONSTANT(blocks.bundled_rows),
      AAPDLP_CONSTANT(blocks.weakly_linked_rows),
      AAPDLP_CONSTANT(blocks.most_neighbours_searched),
      AAPDLP_CONSTANT(blocks.fill),
      AAPDLP_CONSTANT(blocks.fill_if_joined),
      AAPDLP_CONSTANT(blocks.least_entry),
      AAPDLP_CONSTANT(blocks.longest_short_column),
      AAPDLP_CONSTANT(blocks.most_panel_rows),
      AAPDLP_CONSTANT(blocks.diagonal_shift),
      AAPDLP_CONSTANT(blocks.most_joined_ranks),
      AAPDLP_CONSTANT(blocks.interface_share),
      AAPDLP_CONSTANT(blocks.least_interface_rows),
      AAPDLP_CONSTANT(blocks.spare_points),
      AAPDLP_CONSTANT(variable_bounds.least_rows),
      AAPDLP_CONSTANT(variable_bounds.most_capacities),
      AAPDLP_CONSTANT(variable_bounds.least_share),
      AAPDLP_OF_EACH_METRIC(estimate.share_of_rise),
      AAPDLP_OF_EACH_METRIC(estimate.share_of_fall),
      AAPDLP_OF_EACH_METRIC(estimate.least_displacement),
      AAPDLP_OF_EACH_METRIC(least_denominator),
      AAPDLP_OF_EACH_METRIC(short_row_spacing),
      AAPDLP_OF_EACH_METRIC(longest_epoch),
      AAPDLP_OF_EACH_METRIC(first_residual),
      AAPDLP_OF_EACH_METRIC(divergence_in_set),
      AAPDLP_OF_EACH_METRIC(divergence),
      AAPDLP_OF_EACH_METRIC(keeps_duals),
      AAPDLP_OF_EACH_METRIC(anderson_memory),
      AAPDLP_OF_EACH_METRIC(shrinking.largest_set),
      AAPDLP_OF_EACH_METRIC(shrinking.largest_share),
      AAPDLP_OF_EACH_METRIC(shrinking.rebuild_on_model),
      AAPDLP_OF_EACH_METRIC(shrinking.rebuild_on_set),
      AAPDLP_OF_EACH_METRIC(shrinking.least_threshold),
      AAPDLP_OF_EACH_METRIC(shrinking.spacing_if_whole),
      AAPDLP_CONSTANT(regularisation),
      AAPDLP_CONSTANT(regularisation_if_frozen),
      AAPDLP_CONSTANT(metric_choice.cost_of_sweeps),
      AAPDLP_CONSTANT(metric_choice.work_of_entry),
      AAPDLP_CONSTANT(metric_choice.work_of_update),
      AAPDLP_CONSTANT(metric_choice.typical_epoch),
      AAPDLP_CONSTANT(metric_choice.share_of_latest),
      AAPDLP_CONSTANT(metric_choice.guessed_cost),
      AAPDLP_CONSTANT(metric_choice.start),
      AAPDLP_CONSTANT(metric_choice.error_on_schedule),
      AAPDLP_CONSTANT(metric_choice.schedule_power),
      AAPDLP_CONSTANT(metric_choice.nearly_solved),
      AAPDLP_CONSTANT(metric_choice.late),
      AAPDLP_CONSTANT(metric_choice.trial_share),
      AAPDLP_CONSTANT(metric_choice.sunk_share),
      AAPDLP_CONSTANT(metric_choice.probation),
      AAPDLP_CONSTANT(metric_choice.share_on_probation),
      AAPDLP_CONSTANT(metric_choice.least_coupled_share),
      AAPDLP_CONSTANT(metric_choice.first_review),
      AAPDLP_CONSTANT(metric_choice.margin),
      AAPDLP_CONSTANT(metric_choice.most_power),
      AAPDLP_CONSTANT(metric_choice.back_off),
      AAPDLP_CONSTANT(metric_choice.cost_if_cut_short),
      AAPDLP_CONSTANT(check_spacing),
      AAPDLP_CONSTANT(single.least_work),
      AAPDLP_CONSTANT(single.most_noise),
      AAPDLP_CONSTANT(single.pause),
      AAPDLP_CONSTANT(primal_weight.gain),
      AAPDLP_CONSTANT(primal_weight.largest_step),
      AAPDLP_CONSTANT(primal_weight.restoring_gain),
      AAPDLP_CONSTANT(primal_weight.largest_primal_lag),
      AAPDLP_CONSTANT(primal_weight.largest_dual_lag),
      AAPDLP_CONSTANT(primal_weight.weight_of_gap),
      AAPDLP_CONSTANT(primal_weight.least_residual),
      AAPDLP_CONSTANT(primal_weight.exact_gradient),
      AAPDLP_CONSTANT(primal_weight.exact_share),
      AAPDLP_CONSTANT(primal_weight.push),
      AAPDLP_CONSTANT(primal_weight.largest),
      AAPDLP_CONSTANT(first_estimate.largest_width),
      AAPDLP_CONSTANT(first_estimate.cheap),
      AAPDLP_CONSTANT(first_estimate.largest_if_cheap),
      AAPDLP_CONSTANT(first_estimate.long_column),
      AAPDLP_CONSTANT(first_estimate.share_of_rows),
      AAPDLP_CONSTANT(anderson.first_sample),
      AAPDLP_CONSTANT(anderson.least_spacing),
      AAPDLP_CONSTANT(anderson.spacing_in_epoch),
      AAPDLP_CONSTANT(anderson.spacing_in_solve),
      AAPDLP_CONSTANT(anderson.required_decrease),
      AAPDLP_CONSTANT(anderson.required_decrease_at_restart),
      AAPDLP_CONSTANT(freezing.movement_decay),
      AAPDLP_CONSTANT(freezing.share_of_drift),
      AAPDLP_CONSTANT(freezing.first_threshold),
      AAPDLP_CONSTANT(freezing.threshold_decrease),
      AAPDLP_CONSTANT(freezing.threshold_increase),
      AAPDLP_CONSTANT(freezing.hysteresis),
      AAPDLP_CONSTANT(growth.at_restart),
      AAPDLP_CONSTANT(growth.in_epoch),
      AAPDLP_CONSTANT(growth.if_rising),
      AAPDLP_CONSTANT(growth.tolerance_decay),
      AAPDLP_CONSTANT(growth.excessive),
      AAPDLP_CONSTANT(skipping.largest_moving_share),
      AAPDLP_CONSTANT(skipping.first_iterations),
      AAPDLP_CONSTANT(skipping.period),
      AAPDLP_CONSTANT(pricing.iterations),
      AAPDLP_CONSTANT(pricing.whole_iterations),
      AAPDLP_CONSTANT(pricing.least_work_fraction),
      AAPDLP_CONSTANT(pricing.due_at_restart),
      AAPDLP_CONSTANT(pricing.due_in_epoch),
      AAPDLP_CONSTANT(pricing.back_off),
      AAPDLP_CONSTANT(pricing.quiet_share),
      AAPDLP_CONSTANT(pricing.widest_share),
      AAPDLP_CONSTANT(prescreen.wait_divisor),
      AAPDLP_CONSTANT(prescreen.tightened_divisor),
      AAPDLP_CONSTANT(prescreen.optimism),
      AAPDLP_CONSTANT(prescreen.least_tightening),
      AAPDLP_CONSTANT(endings.most_checks_standing_still),
      AAPDLP_CONSTANT(endings.cheap_work),
      AAPDLP_CONSTANT(endings.overhead_of_iteration),
      AAPDLP_CONSTANT(endings.grave_doubt),
      AAPDLP_CONSTANT(endings.allowance_for_grave_doubt),
      AAPDLP_CONSTANT(endings.first_milestone),
      AAPDLP_CONSTANT(endings.milestone_in_widths),
      AAPDLP_CONSTANT(endings.floor),
      AAPDLP_CONSTANT(endings.first_milestone_at_floor),
      AAPDLP_CONSTANT(endings.share_of_earlier),
      AAPDLP_CONSTANT(endings.patience),
      AAPDLP_CONSTANT(endings.patience_of_one_phase),
      AAPDLP_CONSTANT(rays.first_look),
      AAPDLP_CONSTANT(rays.least_radius),
      AAPDLP_CONSTANT(rays.near),
      AAPDLP_CONSTANT(rays.near_divisor),
      AAPDLP_CONSTANT(rays.refused_divisor),
      AAPDLP_CONSTANT(rays.change_of_weight),
      AAPDLP_CONSTANT(rays.earliest_look),
      AAPDLP_CONSTANT(rays.hold),
      AAPDLP_CONSTANT(rays.hold_patience),
      AAPDLP_CONSTANT(rays.hold_pause),
      AAPDLP_CONSTANT(rays.first_held),
      AAPDLP_CONSTANT(phases.thorough_passes),
      AAPDLP_CONSTANT(phases.most_recoveries),
      AAPDLP_CONSTANT(phases.step_after_recovery),
      AAPDLP_CONSTANT(phases.share_for_feasibility),
      AAPDLP_CONSTANT(phases.seconds_between_polls),
      AAPDLP_CONSTANT(repair.first_attempt),
      AAPDLP_CONSTANT(repair.largest_gap_of_columns),
      AAPDLP_CONSTANT(repair.largest_worth),
      AAPDLP_CONSTANT(repair.largest_dual_residual),
      AAPDLP_CONSTANT(repair.share_of_duals),
      AAPDLP_CONSTANT(repair.share_for_new_duals),
      AAPDLP_CONSTANT(repair.least_epoch),
      AAPDLP_CONSTANT(repair.epoch_share),
      AAPDLP_CONSTANT(repair.optimism),
      AAPDLP_CONSTANT(repair.least_fall),
      AAPDLP_CONSTANT(repair.first_wait),
      AAPDLP_CONSTANT(repair.least_limit),
      AAPDLP_CONSTANT(repair.share_of_iterations),
      AAPDLP_CONSTANT(repair.spacing),
      AAPDLP_CONSTANT(repair.pause),
      AAPDLP_CONSTANT(polishing.first_attempt),
      AAPDLP_CONSTANT(polishing.share_of_iterations),
      AAPDLP_CONSTANT(polishing.least_ratio),
      AAPDLP_CONSTANT(polishing.rough_ray),
      AAPDLP_CONSTANT(polishing.least_for_ray),
      AAPDLP_CONSTANT(polishing.share_for_ray),
      AAPDLP_CONSTANT(polishing.fall_between_tests),
  };
  // clang-format on
#undef AAPDLP_OF_EACH_METRIC
#undef AAPDLP_CONSTANT
}

template <class Number>
bool parse_constant(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

}  // namespace

Tuning tuning_with(std::string_view overrides) {
  Tuning tuning;
  const std::vector<Constant> constants = constants_of(tuning);
  expects(constants.size() * sizeof(double) == sizeof(Tuning), "every tuning constant is listed");
  while (!overrides.empty()) {
    const std::string_view item = overrides.substr(0, overrides.find(','));
    overrides.remove_prefix(std::min(item.size() + 1, overrides.size()));
    const std::size_t equals = item.find('=');
    const auto found = std::ranges::find(constants, item.substr(0, equals), &Constant::name);
    const auto parse = [&](auto* value) { return parse_constant(item.substr(equals + 1), *value); };
    if (equals == std::string_view::npos || found == constants.end() ||
        !std::visit(parse, found->value))
      throw UsageError("AAPDLP_TUNING: '" + std::string(item) + "' does not set a tuning constant");
  }
  return tuning;
}

Tuning tuning_from_environment(const Comm& comm) {
  const char* const given = std::getenv("AAPDLP_TUNING");  // NOLINT(concurrency-mt-unsafe)
  std::string overrides = given != nullptr ? given : "";
  comm.broadcast(overrides);
  return tuning_with(overrides);
}

}  // namespace aapdlp
