#include "api/option_table.h"

#include <utility>

#include "solver/anderson/dense.h"

namespace aapdlp {
namespace {

using Kind = OptionInfo::Kind;
using S = Settings;

constexpr Interval any_size{};
constexpr Interval finite{.takes_most = false};
constexpr Interval positive{.takes_least = false, .takes_most = false};
constexpr Interval fraction{.most = 1};
constexpr Interval positive_fraction{.most = 1, .takes_least = false};
constexpr Interval count{.least = 1, .most = 1e15};
constexpr Interval passes{.most = 1000};

/// Collects rows; each call after `add` qualifies the last of them.
class Table {
 public:
  void group(const char* name, OnResume on_resume) {
    group_ = name;
    on_resume_ = on_resume;
  }

  Table& add(const char* name, OptionRow::Field field, const char* default_value,
             const char* help) {
    constexpr Kind kinds[] = {Kind::flag, Kind::integer, Kind::real, Kind::path};  // NOLINT
    rows_.push_back({{name, kinds[field.index()], group_, default_value, {}, help},
                     field,
                     any_size,
                     on_resume_,
                     {}});
    return *this;
  }
  Table& in(Interval range) {
    rows_.back().range = range;
    return *this;
  }
  Table& one_of(std::vector<std::string> choices) {
    rows_.back().info.kind = Kind::choice;
    rows_.back().info.choices = std::move(choices);
    return *this;
  }
  Table& on_resume(OnResume rule) {
    rows_.back().on_resume = rule;
    return *this;
  }
  Table& but(const char* value, const std::vector<std::string>& methods) {
    OptionRow& row = rows_.back();
    row.info.help += std::string(" The default is ") + value + " for ";
    for (const std::string& method : methods) {
      row.default_for_method[method] = value;
      const bool is_last = method == methods.back();
      row.info.help += (method == methods.front() ? "" : is_last ? " and " : ", ") + method;
    }
    row.info.help += '.';
    return *this;
  }

  std::vector<OptionRow> take() { return std::move(rows_); }

 private:
  std::vector<OptionRow> rows_;
  std::string group_;
  OnResume on_resume_ = OnResume::fixed;
};

void add_general(Table& t) {
  t.group("Solving", OnResume::fixed);
  t.add("method", &S::method, "aa-halpern", "The iteration.")
      .one_of({"aa-halpern", "aa", "faa", "restart", "halpern", "pdhg"});
  t.add("presolve", &S::presolve, "on", "Shrink the model first.");
  t.add("presolve-gather-limit", &S::presolve_gather_limit, "2000000",
        "A model from HDF5 or from arrays is presolved whole on rank 0 up to this many nonzeros. "
        "A larger one gets the simpler, distributed presolve.");
  t.add("working-set", &S::working_set, "on",
        "Iterate only on the rows and columns that move. For the two Halpern methods.");

  t.group("Stopping", OnResume::inherited);
  t.add("tol", &S::tol, "1e-4", "Relative tolerance of the residuals and the gap, on your model.")
      .in(positive);
  t.add("gap-tol", &S::gap_tol, "0", "Relative tolerance of the gap alone; 0 takes tol.")
      .in(finite);
  t.add("polish", &S::polish, "off",
        "If gap-tol is 100 times tol or more, try now and then to make a point that meets it "
        "feasible. For the two Halpern methods.");
  t.add("end-feasible", &S::end_feasible, "off",
        "With an eighth of the time or iteration limit left, look for a point whose rows meet tol, "
        "and return that one if the limit is reached.")
      .on_resume(OnResume::forgotten);
  t.add(
       "termination", &S::termination, "strict",
       "What optimal means. norms tests the norms of the residuals, and the gap. strict also holds "
       "each row and column to its own terms.")
      .one_of({"strict", "norms"});
  t.add("componentwise", &S::componentwise, "off",
        "Also hold each row to tol * (1 + |its bound|), and each reduced cost to "
        "tol * (1 + |its cost|).");
  t.add("infeasibility-tol", &S::infeasibility_tol, "1e-7",
        "Largest error of a certificate, for each unit that it proves.")
      .in(positive_fraction);
  t.add("conflict-effort", &S::conflict_effort, "1",
        "The budget for shortening the conflict of an infeasible model. 1 allows a tenth of the "
        "solve's work, plus a fixed amount that suits small models; 0 allows none.")
      .in({.most = 1e6})
      .on_resume(OnResume::inherited);
  t.add("fixed-point-tol", &S::fixed_point_tol, "0",
        "Also stop when |T(z) - z| in the scaled model is below this. The status is "
        "iteration_limit unless the point meets tol.")
      .in(finite)
      .on_resume(OnResume::forgotten);
  t.add("time-limit", &S::time_limit, "inf", "Seconds for this run, every phase included.")
      .on_resume(OnResume::forgotten);
  t.add("iteration-limit", &S::iteration_limit, "inf", "Iterations, counted across resumes.")
      .on_resume(OnResume::forgotten);
  t.add("check-every", &S::check_every, "20",
        "Iterations between checks. The Halpern methods space them wider in long solves.")
      .in(count)
      .on_resume(OnResume::fixed)
      .but("40", {"aa", "faa", "restart", "pdhg"});

  t.group("Files", OnResume::forgotten);
  t.add("solution", &S::solution, "", "Write the answer to this .h5 or .sol file.");
  t.add("warm-start", &S::warm_start, "", "Start from this .h5 or .sol file; x alone will do.");
  t.add("checkpoint", &S::checkpoint, "",
        "Save the whole state to this HDF5 file, periodically and when the solve stops.");
  t.add("checkpoint-every", &S::checkpoint_every, "600", "Seconds between checkpoints.");
  t.add("deadline-file", &S::deadline_file, "",
        "Stop, as interrupted, early enough to have saved by the Unix time in this file. It is "
        "read again as the solve runs.");
  t.add("resume", &S::resume, "off",
        "Go on from the checkpoint, or start afresh if there is none. Without this, an earlier "
        "run's checkpoint is set aside.");
}

void add_steps(Table& t) {
  const std::vector<std::string> papers{"aa", "faa", "restart", "pdhg"};
  t.group("Scaling and steps", OnResume::fixed);
  t.add("curtis-reid-passes", &S::curtis_reid_passes, "4", "Passes of log-mean scaling, first.")
      .in(passes)
      .but("0", papers);
  t.add("ruiz-passes", &S::ruiz_passes, "4", "Passes of Ruiz scaling, second.")
      .in(passes)
      .but("10", papers);
  t.add("pock-chambolle", &S::pock_chambolle, "on", "One pass of Pock-Chambolle scaling, last.");
  t.add("normalise", &S::normalise, "on",
        "Scale bounds and costs to equal norms, so that a primal weight of 1 is a fair start.");
  t.add("rescale", &S::rescale, "on",
        "At each restart, fit the step of every row and column to how far it has been moving. For "
        "the two Halpern methods.");
  t.add("preconditioner", &S::preconditioner, "auto",
        "The dual step: a diagonal, or sparse Cholesky factors of blocks of rows, which carry "
        "information along chains and grids. auto changes to blocks once a solve is long enough to "
        "repay them. Blocks need a Halpern method, rescale and the fused kernels.")
      .one_of({"auto", "diagonal", "block"});
  t.add("step-size", &S::step_size, "0",
        "The step gamma in the scaled model; 0 takes step-factor / |K|.")
      .in(finite);
  t.add("step-factor", &S::step_factor, "0.995", "The step's share of the longest safe one.")
      .in(positive_fraction)
      .but("0.95", papers);

  t.group("Primal weight", OnResume::fixed);
  t.add("primal-weight", &S::primal_weight, "1",
        "The first omega: tau = gamma / omega and sigma = gamma * omega.")
      .in(positive);
  t.add("primal-weight-update", &S::primal_weight_update, "on", "Adapt omega.")
      .but("off", {"pdhg"});
  t.add("primal-weight-period", &S::primal_weight_period, "3000",
        "Iterations between updates in aa, faa and pdhg. The others update when they restart.")
      .in(count);
  t.add("primal-weight-smoothing", &S::primal_weight_smoothing, "0.5",
        "Theta, the share of the new estimate. Not for the Halpern methods.")
      .in(fraction);
  t.add("primal-weight-zero", &S::primal_weight_zero, "1e-10",
        "No update if x or y has moved less than this. Not for the Halpern methods.")
      .in(positive);

  t.group("Restarts", OnResume::fixed);
  t.add("restart-length", &S::restart_length, "0",
        "Restart after this many iterations; 0 restarts by the three rules below, which watch the "
        "fixed-point residual or, in restart, the normalised duality gap.")
      .in({.most = 1e15});
  t.add("restart-sufficient", &S::restart_sufficient, "0.2",
        "Restart once it has fallen to this share.")
      .in(fraction)
      .but("0.3679", {"restart"});
  t.add("restart-necessary", &S::restart_necessary, "0.5",
        "Or to this share, if it is rising again.")
      .in(fraction)
      .but("0", {"restart"});
  t.add("restart-artificial", &S::restart_artificial, "0.125",
        "Or once the epoch is this share of all iterations.")
      .but("inf", {"restart"});
}

void add_anderson(Table& t) {
  t.group("Anderson steps", OnResume::fixed);
  t.add("anderson-memory", &S::anderson_memory, "8",
        "Columns of the history; at most 3 with blocks.")
      .in({.least = 1, .most = most_anderson_columns})
      .but("5", {"aa", "faa"});
  t.add("anderson-eta", &S::anderson_eta, "1e-6",
        "The Tikhonov term: absolute in aa, and relative in aa-halpern.")
      .in(finite)
      .but("1e-10", {"aa"});

  t.group("Anderson steps of aa and faa", OnResume::fixed);
  t.add("anderson-beta", &S::anderson_beta, "1", "Damping.").in(positive_fraction);
  t.add("safeguard-d", &S::safeguard_d, "1", "D: the larger, the more steps are accepted.")
      .in(positive)
      .but("10", {"faa"});
  t.add("safeguard-epsilon", &S::safeguard_epsilon, "1", "How fast the safeguard tightens.")
      .in(positive);
  t.add("safeguard-divisor", &S::safeguard_divisor, "3",
        "The safeguard counts accepted steps divided by this.")
      .in(positive);
  t.add("dhat", &S::dhat, "paper",
        "The diagonal D-hat: the root of each row's and column's largest entry, or ones.")
      .one_of({"paper", "identity"});
  t.add("dhat-floor", &S::dhat_floor, "1e-10", "The least entry that D-hat takes the root of.")
      .in(positive_fraction);
  t.add("dhat-update", &S::dhat_update, "on", "Update D-hat with the primal weight.");
  t.add("dhat-decrease", &S::dhat_decrease, "1e-3",
        "The relative fall of the residual, in the iteration before an update, that is sufficient.")
      .in(fraction);
  t.add("dhat-alpha-decreasing", &S::dhat_alpha_decreasing, "0.1", "Alpha after a sufficient fall.")
      .in(fraction);
  t.add("dhat-alpha-stalled", &S::dhat_alpha_stalled, "0.9", "Alpha otherwise.").in(fraction);
  t.add("filter-angle", &S::filter_angle, "0.2",
        "c_s, the least sine that faa's angle filter passes.")
      .in(positive_fraction);
  t.add("filter-kappa", &S::filter_kappa, "1e8", "The bound that faa's length filter keeps.")
      .in(positive);
}

void add_machine(Table& t) {
  t.group("Machine", OnResume::fixed);
  t.add("kernels", &S::kernels, "tuned",
        "Fused loops with the widest SIMD found, the same loops at 128 bits, or PETSc's MatMult.")
      .one_of({"tuned", "baseline", "matmult"});
  t.add(
       "partition", &S::partition, "auto",
       "How ranks share the matrix: in the model's order, or by its graph if that sends less. auto "
       "tries the graph across hosts, and from 16 ranks on.")
      .one_of({"auto", "order", "graph"})
      .on_resume(OnResume::inherited);
  t.add("shared-memory", &S::shared_memory, "on",
        "Ranks of one host read each other's vectors in place; off sends messages.")
      .on_resume(OnResume::forgotten);
  t.add("min-work-per-rank", &S::min_work_per_rank, "15000",
        "A small model or working set uses fewer ranks, so that each has this many nonzeros of K "
        "and its transpose.")
      .in(count)
      .on_resume(OnResume::inherited);
}

}  // namespace

const std::vector<OptionRow>& option_rows() {
  static const std::vector<OptionRow> rows = [] {
    Table table;
    add_general(table);
    add_steps(table);
    add_anderson(table);
    add_machine(table);
    return table.take();
  }();
  return rows;
}

}  // namespace aapdlp
