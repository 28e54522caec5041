#pragma once

#include <cstdint>

namespace aapdlp {

/// The constants of the Halpern methods that are not options. docs/methods.md has the formulas that
/// they appear in; r is the fixed-point residual. Changing one changes the path of a solve.
struct HalpernTuning {
  /// Checks are `check-every` iterations apart, or this share of the epoch if that is more.
  double check_spacing = 0.05;
  /// With diagonal steps they are also that share of the solve apart, up to `check-every` times
  /// (1 + this * v), where v is the vectors' share of an iteration's work.
  double short_row_spacing = 6;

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
  } primal_weight;

  struct Preconditioner {
    /// The last epoch's share in a displacement estimate that rises, and in one that falls.
    float share_of_rise = 0.5F;
    float share_of_fall = 0.5F;
    /// An entry that has not moved counts as this share of the mean move, so that it can start.
    float least_displacement = 0.05F;
    /// Added to each denominator. It bounds the step of an entry whose neighbours are all frozen.
    double least_denominator = 0.003;
  } preconditioner;
  Preconditioner block_preconditioner{.share_of_rise = 0.85F,
                                      .share_of_fall = 0.4F,
                                      .least_displacement = 0.008F,
                                      .least_denominator = 1e-6};

  /// When the block preconditioner is taken up, and what else changes with it.
  struct Blocks {
    /// `auto` looks at the model from this iteration on, once the working set has this share of the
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

    /// Added to the denominators of the coupled rows.
    double regularisation = 1e-8;
    double regularisation_if_frozen = 1e-3;

    /// A refit can raise r sharply, and that part soon decays. So an epoch's first r is not
    /// measured, but taken as this many times the last epoch's final one.
    double first_residual = 3;
    /// An epoch on a working set is undone if r exceeds its first value so many times. On the whole
    /// model, the blocks are given up if r exceeds its least value so many times.
    double divergence_in_set = 3;
    double divergence = 1e7;
    double longest_epoch = 0.35;  ///< as a share of `restart-artificial`

    /// While a dual feasible y is kept, log(target / omega) is taken to be at least this.
    double push = 0.7;
    /// Omega does not fall while `Kkt::error_of_y` is under `exact`, and the dual residual is
    /// under this share of the primal one.
    double exact = 1e-8;
    double exact_share = 1e-2;

    /// The most columns of Anderson's history. More take memory, and saved no iterations.
    std::int64_t anderson_memory = 3;
  } blocks;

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
    float movement_decay = 0.3F;
    float share_of_drift = 0.15F;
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

  /// When it shrinks. Work is counted in nonzeros and updated entries.
  struct Shrinking {
    double largest_set = 0.7;     ///< a set with more of the model's work is replaced by the model
    double largest_share = 0.78;  ///< a smaller set must have under this share of the current work
    /// A rebuild costs about so many iterations on the whole model, plus so many on the new set.
    double rebuild_on_model = 3;
    double rebuild_on_set = 22;
    double least_threshold = 0.9;  ///< of freezing
  } shrinking;
  /// With blocks a new set costs a new ordering, and one that is too small makes the duals diverge.
  Shrinking block_shrinking{
      .largest_set = 0.3, .largest_share = 0.6, .rebuild_on_set = 100, .least_threshold = 3};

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
    /// With blocks a set is seldom small enough. So until one is, the spacing is this share.
    double share_with_blocks = 0.5;
  } pricing;
};

inline constexpr HalpernTuning tuning{};

}  // namespace aapdlp
