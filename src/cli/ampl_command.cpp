#include "cli/ampl_command.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "aapdlp/error.h"
#include "api/model_access.h"
#include "cli/ampl_options.h"
#include "cli/config.h"
#include "cli/console.h"
#include "cli/launcher.h"
#include "cli/own_ranks.h"
#include "cli/process.h"
#include "cli/solve_command.h"
#include "io/text/nl_file.h"
#include "parallel/memory.h"
#include "parallel/stopwatch.h"
#include "report/recorder.h"
#include "report/text.h"

namespace aapdlp::cli {
namespace {

/// The clients' users are used to simplex and barrier methods, which give about this.
constexpr double client_tolerance = 1e-8;

/// Clients go by the hundreds.
int result_code(Status status) {
  switch (status) {
    case Status::optimal:
      return 0;
    case Status::primal_infeasible:
      return 200;
    case Status::dual_infeasible:
      return 300;
    case Status::iteration_limit:
      return 400;
    case Status::time_limit:
      return 401;
    case Status::interrupted:
      return 402;
    case Status::numerical_error:
      break;
  }
  return 500;
}

/// Clients hide the log unless asked, and show this.
std::vector<std::string> solve_message(const RunRecord& run) {
  const Result& result = run.result;
  std::string first = fmt::format("aapdlp {}: {}", version(), to_string(result.status));
  if (!result.reason.empty()) first += fmt::format(" ({})", result.reason);
  if (const double objective = result.last.quality.objective; !std::isnan(objective)) {
    first += "; objective " + format_objective(objective);
  }
  std::vector<std::string> lines{first, counted(result.last.iterations, "iteration")};
  if (result.status != Status::optimal) {
    for (const Figure& figure : diagnosis_figures(result)) {
      lines.push_back(fmt::format("{}: {}", figure.label, figure.value));
    }
  }
  lines.insert(lines.end(), run.warnings.begin(), run.warnings.end());
  return lines;
}

/// Rank 0 has read the model, and so holds the whole of each vector.
NlAnswer answer_of(const RunRecord& run, bool maximise, bool with_rc) {
  const Result& result = run.result;
  std::vector<double> at_lower = result.reduced_costs;
  std::vector<double> at_upper = result.reduced_costs;
  for (std::size_t j = 0; j < at_lower.size(); ++j) {
    ((at_lower[j] > 0) != maximise ? at_upper : at_lower)[j] = 0;
  }
  NlAnswer answer{solve_message(run), result_code(result.status), result.x, result.y, {}};
  answer.suffixes.push_back({"lower_bound_duals", std::move(at_lower)});
  answer.suffixes.push_back({"upper_bound_duals", std::move(at_upper)});
  if (with_rc) answer.suffixes.push_back({"rc", result.reduced_costs});
  return answer;
}

/// A client would take the relaxation's optimum for the model's, so it has to ask for that.
NlModel read_linear_program(const std::string& path, bool relax) {
  NlModel model = read_nl_file(path);
  if (model.header.integer_columns > 0 && !relax) {
    throw Error(fmt::format(
        "aapdlp solves linear programs, and {} has {}; to solve its relaxation, set relax=1", path,
        counted(model.header.integer_columns, "integer variable")));
  }
  return model;
}

Options client_defaults() {
  Options options;
  options.set("tol", client_tolerance);
  return options;
}

}  // namespace

ExitCode run_ampl(const Comm& comm, std::vector<std::string> arguments) {
  require_matching_launcher(comm);
  prepare_heap();
  // A launcher need not pass the environment on to other hosts.
  comm.on_root([&] { arguments = with_ampl_variable(std::move(arguments)); });
  comm.broadcast(arguments);
  const AmplRequest request = parse_ampl_call(arguments);
  require_rank_count(comm, request.ranks);
  const Invocation invocation = with_config(comm, request.solve);
  comm.on_root([&] { check_paths(invocation, "", {"the answer", request.answer}); });
  const OwnOutputs outputs(
      comm, {request.answer, invocation.value("checkpoint"), invocation.value("solution"),
             invocation.value("summary"), invocation.value("history"), invocation.value("report")});
  const Console console(comm, invocation.value("quiet") == "on");
  console.line(fmt::format("aapdlp {} on {}", version(), counted(comm.size(), "rank")));

  const std::string& path = invocation.operands[0];
  const Stopwatch reading;
  NlModel file;
  comm.on_root([&] { file = read_linear_program(path, request.relax); });
  const bool maximise = file.lp.maximise;
  Model model = ModelAccess::make(comm.handle(), std::move(file.lp), std::move(file.notices),
                                  Gathering::done);

  Callbacks callbacks;
  callbacks.stop_requested = stop_signalled;
  Recorder recorder(console, invocation.value("history"));
  const RunRecord& run = recorder.solve({std::move(model), path, reading.seconds()},
                                        solver_options(invocation, client_defaults()), callbacks);
  comm.on_root([&] {
    // Pyomo looks for a suffix rc, whereas in AMPL that name is built in.
    write_nl_answer(request.answer, file.header, answer_of(run, maximise, request.gave_extension));
    recorder.write(invocation.value("report"), invocation.value("summary"));
  });
  return ExitCode::success;
}

}  // namespace aapdlp::cli
