#pragma once

#include <cstdint>
#include <limits>
#include <string_view>

#include "blocks/block_tuning.h"
#include "kernels/partition.h"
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
  /// While such a y suffices, log(target / omega) is taken to be at least this.
  double push = -infinity;
  /// Omega does not fall while `Kkt::error_of_y` is under `exact`, and the dual residual is under
  /// this share of the primal one.
  double exact = 0;
  double exact_share = 1e-2;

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

  MetricTuning diagonal_metric;
  /// Blocks solve the rows almost exactly. So where there is no solution, as in a set that freezing
  /// has made infeasible, the iterates run off fast; and a new set costs a new ordering.
  MetricTuning block_metric{
      .estimate = {.share_of_rise = 0.85, .share_of_fall = 0.4, .least_displacement = 0.008},
      .least_denominator = 1e-6,
      .short_row_spacing = 0,
      .longest_epoch = 0.35,
      .first_residual = 3,
      .divergence_in_set = 3,
      .divergence = 1e7,
      .keeps_duals = 1,
      .push = 0.7,
      .exact = 1e-8,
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

  /// When `auto` takes up the block metric.
  struct MetricChoice {
    /// It looks at the model from this iteration on, once the working set has this share of the
    /// work; or, for a smaller set, once the iterations times its share squared reach `late_start`.
    /// It does not if the error is within `nearly_solved` times the tolerance.
    std::int64_t start = 100;
    double large_set = 0.4;
    double late_start = 300;
    double nearly_solved = 30;
    /// Nor while diagonal steps keep the error under this times (`start` / iterations)^2.
    double error_on_schedule = 0.2;
    /// It takes blocks if, within two links of so many sample rows, the mean number of rows is in
    /// this range; or is above it in a model with few rows.
    std::int64_t samples = 16;
    std::int64_t longest_link = 256;  ///< a longer row, such as an emission cap, is not followed
    double least_neighbours = 8;
    double most_neighbours = 60;
    double few_rows = 600;
  } metric_choice;

  /// Checks are `check-every` iterations apart, or this share of the epoch if that is more.
  double check_spacing = 0.05;

  /// The PI controller on log omega.
  struct PrimalWeight {
    double proportional_gain = 0.7;
    double integral_gain = 0.01;
    double integral_decay = 0.3;  ///< the factor on the summed errors at each restart
    double largest_change = 10;   ///< the factor by which one update may change omega
    /// No update favours a residual that is already this many times smaller than the other.
    double largest_residual_ratio = 1e4;
    /// Beyond this omega, or its inverse, the smaller step may be lost in rounding. That is taken
    /// to be so if its side's relative move in an epoch is under `rounding`.
    double extreme = 1e4;
    double rounding = 1e-14;
    double largest = 1e14;  ///< omega stays between this and its inverse
  } primal_weight;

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
  } rays;

  struct Phases {
    std::int64_t thorough_passes = 1000;  ///< of Curtis-Reid scaling, after a stall
    std::int64_t most_recoveries = 20;
    double step_after_recovery = 0.8;
    double share_for_feasibility = 0.125;  ///< of a limit, which `end-feasible` may use
  } phases;

  struct Polishing {
    /// Attempts come at this iteration and each time the count doubles. A shorter solve would not
    /// repay the set-up of two more maps.
    std::int64_t first_attempt = 600;
    double share_of_iterations = 0.25;  ///< that each side may take
    /// With a tighter gap than this many times `tol`, polishing would seldom keep it. Nor does it
    /// pay if the residuals are within that factor already.
    double least_ratio = 100;
  } polishing;
};

/// The defaults, but for a list such as "rays.first_look=50,block_metric.push=0". Throws UsageError
/// for an unknown name or a bad number.
[[nodiscard]] Tuning tuning_with(std::string_view overrides);

/// `tuning_with` the list in rank 0's AAPDLP_TUNING, which is for developers' experiments.
/// Collective.
[[nodiscard]] Tuning tuning_from_environment(const Comm& comm);

}  // namespace aapdlp
