#include "report/plots.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/status.h"
#include "report/chart.h"
#include "report/html.h"
#include "report/text.h"
#include "solver/phase_plan.h"

namespace aapdlp {
namespace {

/// Null for a phase that this release does not know.
const PhasePlan* plan_at(const Progress& check) {
  return check.phase >= 0 && check.phase < std::ssize(phase_plans)
             ? &plan_of(static_cast<PhaseKind>(check.phase))
             : nullptr;
}

/// What a phase with zero costs or bounds measures is not the user's model.
double if_users(const Progress& check, double value) {
  const PhasePlan* const plan = plan_at(check);
  return plan == nullptr || plan->seeks_optimum() ? value
                                                  : std::numeric_limits<double>::quiet_NaN();
}

/// Something that checks record, and a plot can show.
struct Measure {
  const char* label;
  double (*of)(const Progress&);
  Chart::Scale scale = Chart::Scale::logarithmic;
  bool needs_full_test = false;
};

using P = const Progress&;
constexpr Measure iterations{"iterations", [](P p) { return static_cast<double>(p.iterations); }};
constexpr Measure seconds{"seconds", [](P p) { return p.seconds; }};
constexpr Measure objective{"Objective", [](P p) { return if_users(p, p.quality.objective); },
                            Chart::Scale::settling};
constexpr Measure dual_objective{"Dual objective",
                                 [](P p) { return if_users(p, p.quality.dual_objective); },
                                 Chart::Scale::settling};
constexpr Measure worst_row{.label = "Worst row",
                            .of = [](P p) { return if_users(p, p.worst_row); },
                            .needs_full_test = true};
constexpr Measure worst_column{.label = "Worst column",
                               .of = [](P p) { return if_users(p, p.worst_column); },
                               .needs_full_test = true};
constexpr Measure primal{"Primal residual", [](P p) { return p.quality.primal_residual; }};
constexpr Measure dual{"Dual residual", [](P p) { return p.quality.dual_residual; }};
constexpr Measure gap{"Gap", [](P p) { return p.quality.gap; }};
constexpr Measure largest{"Largest residual", [](P p) {
                            return std::max({primal.of(p), dual.of(p), gap.of(p)});
                          }};
constexpr Measure fixed_point{"Fixed-point residual", [](P p) { return p.fixed_point_residual; }};
constexpr Measure weight{"Primal weight", [](P p) { return p.primal_weight; }};
constexpr Measure working_set{"Working set", [](P p) { return p.working_fraction; },
                              Chart::Scale::percent};

constexpr const char* objective_note =
    "The objective's axis spans the last three quarters of a run, so the first values may lie "
    "outside it.";

Series series_of(std::string label, const Trace& trace, const Measure& x, const Measure& y) {
  Series series{std::move(label), {}, y.needs_full_test};
  for (const Progress& point : y.needs_full_test ? trace.tested() : trace.points())
    series.points.push_back({x.of(point), y.of(point)});
  return series;
}

/// The checks at which a count has risen since the one before.
Events rises_of(const char* label, const Trace& trace, const Measure& x,
                std::int64_t Progress::*count) {
  Events events{label, {}};
  for (std::size_t i = 1; i < trace.points().size(); ++i) {
    const Progress& point = trace.points()[i];
    if (point.*count > trace.points()[i - 1].*count) events.x.push_back(x.of(point));
  }
  return events;
}

std::string title_of(const char* what, const Measure& x) {
  return fmt::format("{} against {}", what, &x == &seconds ? "time" : x.label);
}

/// One run's measures, with its changes marked.
Chart chart_of(const char* what, const std::vector<Measure>& ys, const Measure& x,
               const Trace& trace) {
  Chart chart{title_of(what, x), x.label, ys.front().scale};
  for (const Measure& y : ys)
    chart.series.push_back(series_of(ys.size() > 1 ? y.label : "", trace, x, y));
  for (const Trace::Change& change : trace.changes())
    chart.marks.push_back({x.of(change.after), chart.marks.size() + 1});
  chart.end = x.of(trace.points().back());
  return chart;
}

std::string preconditioner_at(const Progress& check) {
  return check.blocks ? "the block preconditioner" : "diagonal steps";
}

std::string described(const Trace::Change& change) {
  const auto& [before, after] = change;
  std::string words;
  if (after.phase != before.phase) {
    const PhasePlan* const plan = plan_at(after);
    words = fmt::format("Phase {}{}{}. ", after.phase, plan != nullptr ? ": " : "",
                        plan != nullptr ? plan->announcement : "");
  }
  if (after.blocks != before.blocks) words += "Changed to " + preconditioner_at(after) + ".";
  return words;
}

/// `label` gives the first cell from the change's number.
template <class Label>
void add_changes(const Trace& trace, Label label, std::vector<Cells>& rows) {
  std::size_t number = 0;
  for (const Trace::Change& change : trace.changes()) {
    rows.push_back({label(++number), format_count(change.after.iterations),
                    format_seconds(change.after.seconds), html_escaped(described(change))});
  }
}

std::string changes_html(const Trace& trace) {
  std::vector<Cells> rows;
  add_changes(
      trace, [](std::size_t number) { return fmt::format("#{}", number); }, rows);
  if (!rows.empty())
    return table_html({"Mark", "By iteration", "Time", "Change"}, rows, Holding::words);
  if (trace.points().front().phase == unknown_phase) return "";
  return fmt::format("<p class=\"note\">All checks were in one phase, with {}.</p>",
                     preconditioner_at(trace.points().back()));
}

std::string progress_html(const RunRecord& run, const Trace& trace) {
  std::string figures =
      figure_html(chart_of("Objective", {objective, dual_objective}, iterations, trace));
  std::string note = objective_note;
  if (run.result.status == Status::primal_infeasible)
    note += " On an infeasible model the dual objective runs off without limit.";
  const Progress& last = run.result.last;
  const bool is_stopped = !is_conclusive(run.result.status);
  if (is_stopped) {
    note += fmt::format(" The point returned is that of iteration {}.",
                        format_count(run.result.diagnosis.point_iteration));
  }
  Chart chart = chart_of("Worst row and column", {worst_row, worst_column}, iterations, trace);
  if (is_stopped && !std::isnan(last.worst_row)) {
    chart.series[0].points.push_back({iterations.of(last), last.worst_row});
    chart.series[1].points.push_back({iterations.of(last), last.worst_column});
  }
  if (!chart.series[0].points.empty()) {
    chart.tolerance = parse_number(run.option("tol"));
    figures += figure_html(chart);
    note +=
        " The worst row and column must both fall below the tolerance. They are costly to measure, "
        "so there are few dots until the residuals come near it.";
    if (is_stopped) note += " The last dots are those of the point returned.";
  }
  return section_html("Progress", note, grid_html(figures) + changes_html(trace));
}

std::string residuals_html(const RunRecord& run, const Trace& trace) {
  std::string figures;
  for (const Measure* x : {&iterations, &seconds}) {
    Chart chart = chart_of("Residuals", {primal, dual, gap}, *x, trace);
    chart.events = {rises_of("restarts", trace, *x, &Progress::restarts),
                    rises_of("Anderson", trace, *x, &Progress::anderson_accepted)};
    std::erase_if(chart.events, [](const Events& events) { return events.x.empty(); });
    chart.tolerance = parse_number(run.option("tol"));
    figures += figure_html(chart);
  }
  std::string note =
      "All three relative residuals must fall below the tolerance. The strips under each plot show "
      "any restarts and accepted Anderson steps. The time before the first point went on setting "
      "up.";
  if (trace.points().size() < trace.seen()) {
    note += fmt::format(" {} of the {} checks are drawn, evenly spaced.", trace.points().size(),
                        format_count(static_cast<std::int64_t>(trace.seen())));
  }
  if (run.resumed_from > 0 && trace.points().front().iterations >= run.resumed_from) {
    note += " There is no history file of the run before it was resumed.";
  }
  return section_html("Convergence", note, grid_html(figures));
}

/// Only a run on its own has its changes marked.
std::string overlay_html(const std::vector<LabelledTrace>& runs, const Measure& y,
                         const Measure& x) {
  Chart chart{title_of(y.label, x), x.label, y.scale};
  if (runs.size() == 1) chart.marks = chart_of(y.label, {y}, x, runs.front().trace).marks;
  for (const LabelledTrace& run : runs) {
    chart.series.push_back(series_of(run.label, run.trace, x, y));
    chart.end = std::max(chart.end, x.of(run.trace.points().back()));
  }
  const auto is_empty = [](const Series& series) { return series.points.empty(); };
  return std::ranges::all_of(chart.series, is_empty) ? "" : figure_html(chart);
}

std::string overlaid_changes_html(const std::vector<LabelledTrace>& runs) {
  std::vector<Cells> rows;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto label = [&](std::size_t number) {
      return runs.size() == 1 ? fmt::format("#{}", number)
                              : swatch_html(i) + html_escaped(runs[i].label);
    };
    add_changes(runs[i].trace, label, rows);
  }
  if (rows.empty()) return "";
  return table_html({runs.size() == 1 ? "Mark" : "Run", "By iteration", "Time", "Change"}, rows,
                    Holding::words);
}

}  // namespace

std::string plots_html(const RunRecord& run, const Trace& trace) {
  if (trace.seen() < 2) {
    return section_html("Convergence", "The solve ended too soon for there to be a plot.", "");
  }
  std::string state;
  for (const Measure& y : {working_set, weight})
    state += figure_html(chart_of(y.label, {y}, iterations, trace));
  return progress_html(run, trace) + residuals_html(run, trace) +
         section_html("Inside the method",
                      "The working set is the share of the nonzeros being iterated on. The primal "
                      "weight balances the primal step against the dual one.",
                      grid_html(state));
}

std::string overlaid_plots_html(const std::vector<LabelledTrace>& runs) {
  std::string details;
  for (const Measure& y :
       {objective, gap, worst_row, worst_column, primal, dual, fixed_point, working_set, weight})
    details += overlay_html(runs, y, iterations);
  return section_html(
             "Convergence",
             "The largest of the three relative residuals must pass before a solve can end. A dot "
             "marks each run's last check. Where runs coincide, the later one covers the earlier.",
             grid_html(overlay_html(runs, largest, iterations) +
                       overlay_html(runs, largest, seconds)) +
                 overlaid_changes_html(runs)) +
         section_html("In detail",
                      std::string(objective_note) +
                          " The fixed-point residual and the primal weight belong to each run's "
                          "own scaling, so compare their shapes and not their levels.",
                      grid_html(details));
}

}  // namespace aapdlp
