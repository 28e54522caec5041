#include "report/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <numeric>

#include "report/chart.h"
#include "report/html.h"
#include "report/plots.h"
#include "report/text.h"

namespace aapdlp {
namespace {

const char* meaning(Status status) {
  switch (status) {
    case Status::optimal:
      return "The point meets the tolerance.";
    case Status::primal_infeasible:
      return "No point meets all the constraints.";
    case Status::dual_infeasible:
      return "The model is unbounded: from a feasible point, the objective improves without limit.";
    case Status::numerical_error:
      return "The solve could come no nearer to the tolerance. The figures are those of its best "
             "point.";
    default:
      return "The solve stopped early. The figures are those of the best point so far.";
  }
}

/// Lines break between the items of a list, and within one only if it is too long.
std::string items_html(std::string_view list) {
  std::string html;
  while (!list.empty()) {
    const std::size_t comma = list.find(", ");
    const std::size_t length = comma == std::string_view::npos ? list.size() : comma + 1;
    html += fmt::format("<span>{}</span> ", html_escaped(list.substr(0, length)));
    list.remove_prefix(std::min(length + 1, list.size()));
  }
  return html;
}

std::string terms_html(const std::vector<Figure>& figures) {
  std::string html;
  for (const Figure& figure : figures) {
    html += fmt::format("<div{}><dt>{}</dt><dd>{}</dd></div>\n",
                        figure.value.size() > 40 ? " class=\"wide\"" : "",
                        html_escaped(figure.label), items_html(figure.value));
  }
  return "<dl>" + html + "</dl>\n";
}

std::string result_html(const RunRecord& run) {
  const Status status = run.result.status;
  std::vector<Figure> figures = result_figures(run);
  figures.erase(figures.begin());  // the status has a line of its own
  std::string html = fmt::format(
      "<p class=\"note\">{} &middot; {} &middot; method {} &middot; tolerance {} &middot; {}</p>\n"
      "<p class=\"verdict\"><strong class=\"{}\">{}</strong> &ensp;{}</p>\n{}",
      run.model.sizes(), run.model.maximise ? "maximise" : "minimise",
      html_escaped(run.option("method")), html_escaped(run.option("tol")),
      counted(static_cast<std::int64_t>(run.by_rank.size()), "rank"),
      status == Status::optimal ? "good" : (is_conclusive(status) ? "bad" : "stopped"),
      to_string(status), meaning(status), terms_html(figures));
  for (const std::string& warning : run.warnings) {
    html += fmt::format("<p><span class=\"stopped\">Warning:</span> {}</p>", html_escaped(warning));
  }
  return html;
}

std::string conflict_html(const Diagnosis& diagnosis) {
  std::vector<Cells> rows = conflict_table(diagnosis);
  if (rows.empty()) return "";
  for (Cells& row : rows) {
    std::ranges::transform(row, row.begin(), html_escaped);
    // Real names are too long for the first and the last of a family to stand side by side.
    if (!row[3].empty()) row[2] += "<br>" + row[3];
    row.pop_back();
  }
  rows.front().back() = "First and last";
  return section_html("The conflict",
                      "Rows and bounds that cannot all hold, grouped by their names with * for the "
                      "indices. The ray in the solution has every row.",
                      table_html(rows.front(), {rows.begin() + 1, rows.end()}, Holding::words));
}

std::string phase_html(const std::string& phase) {
  static const std::map<std::string, std::string> meanings{
      {"read", "reading and checking the model"},
      {"presolve", "shrinking the model"},
      {"distribute", "spreading it over the ranks"},
      {"scale", "scaling, and finding the step size"},
      {"build", "laying out the matrix and each working set"},
      {"iterate", "iterations and their checks"},
      {"judge", "measuring points on the original model"},
      {"checkpoint", "reading and writing checkpoints"},
      {"write", "writing the solution"},
      {"conflict", "shortening the conflict of an infeasible model"}};
  const auto found = meanings.find(phase);
  return fmt::format(R"({} &ensp;<span class="note">{}</span>)", html_escaped(phase),
                     found == meanings.end() ? "" : found->second);
}

std::string time_html(const RunRecord& run) {
  auto phases = run.result.phase_seconds;
  phases.emplace(phases.begin(), "read", run.read_seconds);
  const double total = run.read_seconds + run.result.seconds;
  std::vector<Cells> rows;
  rows.reserve(phases.size() + 1);
  for (const auto& [phase, spent] : phases) {
    rows.push_back({phase_html(phase), format_seconds(spent),
                    bar_html(fmt::format("{:.0f}%", 100 * spent / total), spent, total)});
  }
  rows.push_back({"total", format_seconds(total), ""});
  return section_html("Where the time went",
                      run.resumed_from > 0 ? "On rank 0, since the resume." : "On rank 0.",
                      table_html({"Phase", "Time", "Share"}, rows));
}

/// All of a few ranks; of many, those that waited least and most.
std::vector<std::size_t> ranks_to_list(const std::vector<RankFigures>& loads) {
  constexpr std::size_t at_each_end = 16;
  std::vector<std::size_t> ranks(loads.size());
  std::iota(ranks.begin(), ranks.end(), 0);
  if (ranks.size() <= 2 * at_each_end) return ranks;
  std::sort(ranks.begin(), ranks.end(), [&](std::size_t a, std::size_t b) {
    return loads[a].waiting_seconds < loads[b].waiting_seconds;
  });
  ranks.erase(ranks.begin() + at_each_end, ranks.end() - at_each_end);
  return ranks;
}

std::string balance_html(const RunRecord& run) {
  double most = 0;
  double mean = 0;
  for (const RankFigures& load : run.by_rank) {
    most = std::max(most, static_cast<double>(load.nonzeros));
    mean += static_cast<double>(load.nonzeros) / static_cast<double>(run.by_rank.size());
  }
  std::vector<Cells> rows;
  for (const std::size_t rank : ranks_to_list(run.by_rank)) {
    const RankFigures& load = run.by_rank[rank];
    rows.push_back(
        {std::to_string(rank), bar_html(format_count(load.nonzeros), load.nonzeros, most),
         bar_html(format_seconds(load.waiting_seconds), load.waiting_seconds, run.result.seconds),
         bar_html(format_bytes(load.peak_memory_bytes), load.peak_memory_bytes,
                  run.peak_memory_bytes()),
         format_bytes(load.sent_bytes) + " in " + counted(load.sent_messages, "message")});
  }
  std::string note = "Nonzeros are those of the matrix iterated on and of its transpose.";
  if (run.by_rank.size() > 1 && mean > 0) {
    note += fmt::format(
        " The fullest rank holds {:.2f} times the mean. A rank that waits less than the others is "
        "holding them up.",
        most / mean);
  }
  if (rows.size() < run.by_rank.size()) note += " Listed: those that waited least and most.";
  const Cells headings{"Rank", "Nonzeros", "Waiting, of the solve's time", "Peak memory",
                       "Sent each iteration"};
  return section_html("Balance across ranks", note, table_html(headings, rows));
}

std::string options_html(const RunRecord& run) {
  std::vector<Figure> figures{{"model", run.model_path}};
  for (const OptionInForce& option : run.options) {
    if (!option.value.empty()) figures.push_back({option.info->name, option.value});
  }
  return "<details><summary>Options in force</summary>" + terms_html(figures) + "</details>";
}

}  // namespace

std::string run_report_html(const RunRecord& run, const Trace& trace) {
  const std::string file = std::filesystem::path(run.model_path).filename();
  return page_html(file == "-" ? "Model from standard input" : file,
                   result_html(run) + conflict_html(run.result.diagnosis) + plots_html(run, trace) +
                       time_html(run) + balance_html(run) + options_html(run));
}

std::string comparison_html(const std::vector<LabelledTrace>& runs) {
  std::vector<Cells> rows;
  for (const LabelledTrace& run : runs) {
    const Progress& last = run.trace.points().back();
    rows.push_back({swatch_html(rows.size()) + html_escaped(run.label),
                    format_count(last.iterations), format_seconds(last.seconds),
                    format_objective(last.quality.objective),
                    format_residual(last.quality.primal_residual),
                    format_residual(last.quality.dual_residual), format_residual(last.quality.gap),
                    format_count(last.restarts), format_count(last.anderson_accepted)});
  }
  std::string body = "<p class=\"note\">Each run at its last check.</p>";
  body += table_html({"Run", "Iterations", "Time", "Objective", "Primal residual", "Dual residual",
                      "Gap", "Restarts", "Anderson steps accepted"},
                     rows);
  body += overlaid_plots_html(runs);
  return page_html(counted(static_cast<std::int64_t>(runs.size()), "run") + " compared", body);
}

}  // namespace aapdlp
