#pragma once

#include <cstdint>
#include <limits>
#include <string_view>

#include "blocks/block_tuning.h"
#include "kernels/partition.h"
#include "kernels/variable_bounds.h"
#include "presolve/presolve_tuning.h"

// The constants that were chosen by experiment and are not options. They change the path of a
// solve, and never what its status means. docs/methods.md has the formulas that they appear in; r
// is the fixed-point residual. Every member is a double or an int64, and is listed in tuning.cpp.

namespace aapdlp {

/// All that the Halpern methods do differently under each metric. These are the diagonal one's.
struct MetricTuning {
  struct Estimate {
    /// The last epoch's share in a displacement estimate that rises, and in one that falls.
    double share_of_rise = 0.5;
    double share_of_fall = 0.5;
    /// An entry that has not moved counts as this share of the mean move, so that it can start.
    double least_displacement = 0.05;
  } estimate = {};
  /// Added to each denominator. It bounds the step of an entry whose neighbours are all frozen.
  double least_denominator = 0.003;

  /// A check costs more iterations the shorter the rows are. So checks may be up to `check-every`
  /// times (1 + this * v) apart, where v is the vectors' share of an iteration's work.
  double short_row_spacing = 6;
  double longest_epoch = 1;  ///< as a share of `restart-artificial`
  /// If not 0, an epoch's first r is not measured, but taken as this many times the last epoch's
  /// final one. That suits a metric whose refit raises r by a part that soon decays.
  double first_residual = 0;
  /// An epoch on a working set is undone if r exceeds its first value so many times. On the whole
  /// model, the metric is given up if r exceeds its least value so many times.
  double divergence_in_set = infinity;
  double divergence = infinity;

  /// If not 0, a dual feasible y is kept, to be paired with a later x.
  std::int64_t keeps_duals = 0;

  /// The most columns of Anderson's history.
  std::int64_t anderson_memory = std::numeric_limits<std::int64_t>::max();

  /// When the working set shrinks. Work is counted in nonzeros and updated entries.
  struct Shrinking {
    double largest_set = 0.7;     ///< a set with more of the model's work is replaced by the model
    double largest_share = 0.78;  ///< a smaller set must have under this share of the current work
    /// A rebuild costs about so many iterations on the whole model, plus so many on the new set.
    double rebuild_on_model = 3;
    double rebuild_on_set = 22;
    double least_threshold = 0.9;  ///< of freezing
    /// If not 0, pricing passes are this share of all iterations apart while nothing is frozen.
    double spacing_if_whole = 0;
  } shrinking = {};
};

/// When the residuals of a check are small enough for the full test.
struct PrescreenTuning {
  /// After a rejection, the next test waits for the iterations so far over the first number. The
  /// tightened tolerance then holds for those over the second.
  std::int64_t wait_divisor = 32;
  std::int64_t tightened_divisor = 4;
  double optimism = 1.5;  ///< on the ratio of the two errors at the rejected point
  double least_tightening = 1e-8;
};

struct Tuning {
  PresolveTuning presolve;
  PartitionTuning partition;
  BlockTuning blocks;
  VariableBoundTuning variable_bounds;

  MetricTuning diagonal_metric;
  /// Blocks solve the rows almost exactly. So where there is no solution, as in a set that freezing
  /// has made infeasible, the iterates run off fast; and a new set costs a new ordering.
  MetricTuning block_metric{
      .estimate = {.share_of_rise = 0.85, .share_of_fall = 0.4, .least_displacement = 0.001},
      .least_denominator = 1e-6,
      .short_row_spacing = 2,
      .longest_epoch = 0.35,
      .first_residual = 3,
      .divergence_in_set = 3,
      .divergence = 1e7,
      .keeps_duals = 1,
      .anderson_memory = 3,
      .shrinking = {.largest_set = 0.3,
                    .largest_share = 0.6,
                    .rebuild_on_set = 100,
                    .least_threshold = 3,
                    .spacing_if_whole = 0.5}};
  /// Added to the denominators of the coupled rows. Without their frozen columns, rows may be
  /// dependent and M singular.
  double regularisation = 1e-8;
  double regularisation_if_frozen = 1e-3;

  /// How `auto` chooses the metric. Costs are in diagonal iterations on the whole model.
  struct MetricChoice {
    /// The work of an iteration with blocks, in nonzeros: so many times that of a diagonal one on
    /// the same map, and so much for each entry of the factors and each panel row that is updated
    /// in factorising. The latter is spread over an epoch of so many iterations.
    double cost_of_sweeps = 3.5;
    double work_of_entry = 4;
    double work_of_update = 6;
    double typical_epoch = 25;
    double share_of_latest = 0.5;  ///< in the running geometric mean of the balanced errors
    double guessed_cost = 5;       ///< until the factors have been counted

    /// With u the cost so far over that of an iteration with blocks, they are tried once u reaches
    /// `start`, if the error is over `error_on_schedule` times (`start` / u)^`schedule_power`.
    double start = 70;
    double error_on_schedule = 0.01;
    double schedule_power = 2.5;
    /// But not before u reaches `late`, if the error is within `nearly_solved` times the tolerance.
    double nearly_solved = 10;
    double late = 2000;
    /// A trial's factorisation may take this share of the cost so far. Once it is paid for, the
    /// blocks are kept if they would have been tried at `sunk_share` of their counted cost.
    double trial_share = 0.25;
    double sunk_share = 0.6;
    /// The factors fill in as the estimate is learnt, so that test is repeated for so many
    /// iterations.
    std::int64_t probation = 150;
    double share_on_probation = 0.3;  ///< in place of `sunk_share`
    /// Blocks are not tried unless this share of the nonzeros is in columns that they can couple.
    double least_coupled_share = 0.15;

    /// From so many iterations on, blocks must beat the error that diagonal steps were heading
    /// for, times `margin`. Those are credited with at most this power of the cost.
    std::int64_t first_review = 1500;
    double margin = 5;
    double most_power = 1;
    double back_off = 4;  ///< the growth of the cost before blocks are tried again
    /// A factorisation that was cut short is taken to cost so many times what was counted.
    double cost_if_cut_short = 4;
  } metric_choice;

  /// Checks are `check-every` iterations apart, or this share of the epoch if that is more.
  double check_spacing = 0.05;

  /// When the iterations between two checks are in single precision.
  struct Single {
    std::int64_t least_work = 100'000;  ///< of an iteration; a smaller map repays no conversion
    /// Once rounding may be over this share of r, double precision is used until the iterations
    /// have grown by `pause`.
    double most_noise = 0.01;
    double pause = 0.1;
  } single;

  /// The controller of omega. Its steps are in log omega.
  struct PrimalWeight {
    double gain = 0.7;  ///< on log(|dy| / |dx|) - log omega
    double largest_step = 2.3;
    /// The restoring force: a step is at most `restoring_gain` times the logarithm of how far the
    /// residual that it neglects is from its largest lag behind the one that it favours. The
    /// primal residual may lag further, as it swings widely while x is still travelling.
    double restoring_gain = 0.5;
    double largest_primal_lag = 1e6;
    double largest_dual_lag = 1e4;
    /// The gap that the rows' violations leave counts as a primal residual, times this.
    double weight_of_gap = 1e-2;
    double least_residual = 1e-6;  ///< smaller ones count as this share of the tolerance
    /// y counts as exact if the projected gradient is under this, and this share of the primal
    /// residual.
    double exact_gradient = 1e-9;
    double exact_share = 1e-2;
    double push = 1;        ///< the least step while a kept y suffices
    double largest = 1e14;  ///< omega stays between this and its inverse
  } primal_weight;

  /// The first displacement estimate of the block metric, which the model's data give.
  struct FirstEstimate {
    double largest_width = 3e3;  ///< a box counts as at most so many times as wide as the typical
    /// A column with no finite box and with under `cheap` times the mean cost gets a longer move,
    /// in proportion, of up to `largest_if_cheap`.
    double cheap = 0.01;
    double largest_if_cheap = 300;
    /// A long column, such as a capacity, is expected to make this share of its rows' moves.
    std::int64_t long_column = 30;
    double share_of_rows = 1;
  } first_estimate;

  struct Anderson {
    /// Before this iteration the active set changes too fast for samples to be of use.
    std::int64_t first_sample = 200;
    /// Samples are apart by the largest of: so many iterations, this share of the epoch, and this
    /// share of the solve.
    double least_spacing = 30;
    double spacing_in_epoch = 0.15;
    double spacing_in_solve = 0.015;
    /// An extrapolated point is accepted if it cuts r to this share, or to the second if a restart
    /// was due anyway.
    double required_decrease = 0.6;
    double required_decrease_at_restart = 0.9;
  } anderson;

  /// Which rows and columns are frozen: those whose margin exceeds a threshold times the recent
  /// movement of their reduced cost or activity.
  struct Freezing {
    /// Recent movement is the larger of the greatest change between pricing passes, which decays by
    /// the first factor at each, and the second factor times the change over the epoch.
    double movement_decay = 0.3;
    double share_of_drift = 0.15;
    double first_threshold = 2.5;     ///< high, as the early iterates are still speeding up
    double threshold_decrease = 0.7;  ///< the limits of its change in one pricing pass
    double threshold_increase = 1.8;
    /// A member of the set needs this many times the threshold to leave, or it would come and go.
    double hysteresis = 3;
  } freezing;

  /// When the working set grows: the residual outside it that is tolerated, in multiples of r.
  struct Growth {
    double at_restart = 0.3;
    double in_epoch = 0.7;
    double if_rising = 0.15;
    /// The factor on all three after each pass at which the outside residual has not halved.
    double tolerance_decay = 0.5;
    /// Above this, too much was frozen: the threshold rises and pricing passes come sooner.
    double excessive = 1.7;
  } growth;

  /// Entries that equal the anchor's are skipped in most iterations, if the moving ones have under
  /// `largest_moving_share` of the set's work. Most that will move do so at the start of an epoch.
  struct Skipping {
    double largest_moving_share = 0.55;
    std::int64_t first_iterations = 3;  ///< of an epoch; these skip nothing
    std::int64_t period = 5;            ///< nor does every such iteration
  } skipping;

  /// The spacing of pricing passes, in iterations.
  struct Pricing {
    /// The usual spacing: so many iterations, plus the work of so many on the whole model.
    double iterations = 15;
    double whole_iterations = 30;
    double least_work_fraction = 0.01;  ///< however small a set is, an iteration has overheads
    /// A pass is due after these multiples of the spacing. Restarts are preferred, since any entry
    /// at rest may be frozen then.
    double due_at_restart = 0.5;
    double due_in_epoch = 1.5;
    /// While passes change nothing, the spacing grows by `back_off`, up to `quiet_share` of all
    /// iterations. It never exceeds `widest_share` of them.
    double back_off = 1.3;
    double quiet_share = 0.1;
    double widest_share = 0.25;
  } pricing;

  PrescreenTuning prescreen;

  struct Endings {
    /// Enough for the primal weight to cross its whole range.
    std::int64_t most_checks_standing_still = 200;
    /// A doubt counts for so much work, about 10 ms on one core; an iteration has so much overhead.
    std::int64_t cheap_work = 10'000'000;
    std::int64_t overhead_of_iteration = 200;
    /// A doubt above this counts so many times as long.
    double grave_doubt = 0.01;
    std::int64_t allowance_for_grave_doubt = 20;
    /// A change spreads by one row an iteration, so a large model's error may stay level for long.
    /// The first milestone of the stall test is the larger of so many iterations, and so many times
    /// the width of a grid of the model's size.
    std::int64_t first_milestone = 4096;
    double milestone_in_widths = 128;
    /// A phase whose backward errors are all under `floor` waits for no change to spread. Its
    /// milestones start at the larger of so many iterations and this share of the earlier phases'.
    double floor = 5e-7;
    std::int64_t first_milestone_at_floor = 256;
    double share_of_earlier = 0.125;
    /// A stall of the last phase ends the solve, once that phase has had so many times the
    /// iterations of all before it. At a floor, once is enough.
    double patience = 8;
    std::int64_t patience_of_one_phase =
        1'000'000;  ///< the iterations, where there are no remedies
  } endings;

  struct Rays {
    std::int64_t first_look = 200;
    /// A ray must rule out all points up to this many times as long as the iterate.
    double least_radius = 1e3;
    /// Looks come each time the iterations double. After a candidate with an error under `near`,
    /// they are the iterations over the first number apart, or over the second after a refusal.
    double near = 1e-2;
    std::int64_t near_divisor = 20;
    std::int64_t refused_divisor = 10;
    /// A look is also due when omega has changed so many times since the last.
    double change_of_weight = 30;
    std::int64_t earliest_look = 60;
    /// The steps are held still from a candidate with an error under `hold`, for as long as the
    /// error halves each time the iterations grow by `hold_patience`. After a hold that fails, they
    /// are free until the iterations have grown by `hold_pause`.
    double hold = 1e-3;
    double hold_patience = 1.25;
    double hold_pause = 1.3;
    std::int64_t first_held = 100;  ///< a new metric is fitted for so many iterations regardless
  } rays;

  struct Phases {
    std::int64_t thorough_passes = 1000;  ///< of Curtis-Reid scaling, after a stall
    std::int64_t most_recoveries = 20;
    double step_after_recovery = 0.8;
    double share_for_feasibility = 0.125;  ///< of a limit, which `end-feasible` may use
    double seconds_between_polls = 0.1;    ///< for a stop request; never changes the iterates
  } phases;

  /// Attempts to repair the last rows and columns, with the metric fixed.
  struct Repair {
    std::int64_t first_attempt = 300;
    /// One starts only where these errors are within so many times the tolerance.
    double largest_gap_of_columns = 1;
    double largest_dual_residual = 1;
    double largest_worth = 1.5;
    double first_wait = 0.1;  ///< a share of the iterations, once that is first so
    /// Repaired duals may leave this share of the tolerance as their gap. If they leave over the
    /// second share and no x closes the gap, they are repaired again from a later point.
    double share_of_duals = 0.7;
    double share_for_new_duals = 0.2;
    /// An epoch has so many iterations, or this share of the attempt's so far.
    std::int64_t least_epoch = 20;
    double epoch_share = 0.3;
    double optimism = 3;      ///< on the fall in the residual that the next full test waits for
    double least_fall = 0.9;  ///< of the error between two of those
    /// An attempt may take so many iterations, or this share of the phase's.
    std::int64_t least_limit = 100;
    double share_of_iterations = 0.15;
    /// After one that fails, the next waits for this share of the phase's iterations, or for
    /// `pause` times its own.
    double spacing = 0.05;
    double pause = 3;
  } repair;

  struct Polishing {
    /// Attempts come at this iteration and each time the count doubles. A shorter solve would not
    /// repay the set-up of two more maps.
    std::int64_t first_attempt = 600;
    double share_of_iterations = 0.25;  ///< that each side may take
    /// With a tighter gap than this many times `tol`, polishing would seldom keep it. Nor does it
    /// pay if the residuals are within that factor already.
    double least_ratio = 100;

    /// A candidate ray is polished once its error is under this. An attempt may take the larger of
    /// so many iterations and this share of those so far, and the next waits until they double.
    double rough_ray = 1e-3;
    std::int64_t least_for_ray = 300;
    double share_for_ray = 0.5;
    double fall_between_tests = 30;  ///< of its residual
  } polishing;
};

/// The defaults, but for a list such as "rays.first_look=50,block_metric.push=0". Throws UsageError
/// for an unknown name or a bad number.
[[nodiscard]] Tuning tuning_with(std::string_view overrides);

/// `tuning_with` the list in rank 0's AAPDLP_TUNING, which is for developers' experiments.
/// Collective.
[[nodiscard]] Tuning tuning_from_environment(const Comm& comm);

}  // namespace aapdlp
