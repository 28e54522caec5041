#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "aapdlp/aapdlp.h"
#include "api/files.h"
#include "api/model_access.h"
#include "cli/commands.h"
#include "cli/config.h"
#include "cli/console.h"
#include "cli/history.h"
#include "cli/paths.h"
#include "cli/process.h"
#include "cli/progress_log.h"
#include "cli/report.h"
#include "cli/run_record.h"
#include "cli/text.h"
#include "parallel/memory.h"
#include "parallel/petsc.h"

namespace aapdlp::cli {
namespace {

/// Finds what would otherwise fail only after the model has been read, or solved.
void check_paths(const Invocation& invocation) {
  const auto path_of = [&](const char* name) {
    return NamedPath{std::string("--") + name, invocation.value(name)};
  };
  const NamedPath solution = path_of("solution");
  const NamedPath start = path_of("warm-start");
  const NamedPath checkpoint = path_of("checkpoint");
  if (invocation.value("resume") == "on" && checkpoint.path.empty()) {
    throw UsageError("--resume needs --checkpoint FILE");
  }
  if (!solution.path.empty()) require_solution_path(solution.path);
  if (!start.path.empty() && start.path != "-") require_readable(start.path);

  std::vector<NamedPath> outputs{checkpoint, path_of("summary"), path_of("history"),
                                 path_of("report")};
  if (!checkpoint.path.empty()) {
    outputs.push_back({"the previous checkpoint", checkpoint.path + ".prev"});
  }
  require_distinct({start}, outputs);  // only the solution may replace the one it started from
  outputs.push_back(solution);
  require_usable({{"the model", invocation.operands[0]}, path_of("config")}, outputs);
}

/// The library's clock starts at its call, and the user's when the program did.
Options solver_options(const Invocation& invocation) {
  Options options;
  for (const auto& [name, value] : invocation.given) {
    if (is_solver_option(name)) options.set(name, value);
  }
  const double limit = parse_number(options.get("time-limit")).value_or(infinity);
  if (std::isfinite(limit)) options.set("time-limit", std::max(0.0, limit - elapsed_seconds()));
  return options;
}

std::vector<OptionInForce> options_in_force(const Invocation& invocation, const Options& used) {
  std::vector<OptionInForce> options;
  for (const OptionInfo& info : invocation.command->options) {
    const bool from_solver = is_solver_option(info.name) && info.name != "time-limit";
    options.push_back({&info, from_solver ? used.get(info.name) : invocation.value(info.name)});
  }
  return options;
}

void print_opening(const Comm& comm, const Console& console, const Invocation& invocation) {
  console.line(fmt::format("aapdlp {} on {}", version(), counted(comm.size(), "rank")));
  if (comm.size() == 1 && launcher_size() > 1) {
    console.warn(fmt::format(
        "this process is one of {} but MPI sees it alone; if they should share the solve, use "
        "srun --mpi=pmix or the mpirun of the MPI that aapdlp was built with",
        launcher_size()));
  }
  std::string settings;
  for (const auto& [name, value] : invocation.given) settings += fmt::format(" {}={}", name, value);
  if (!settings.empty()) console.field("Options", settings.substr(1));
}

/// Runs the solver, and on rank 0 keeps the log and the history.
Result watched_solve(const Comm& comm, Model model, const Options& options, const Console& console,
                     History& history, RunRecord& run) {
  ProgressLog log(console);
  Callbacks callbacks;
  callbacks.stop_requested = stop_signalled;
  if (comm.is_root()) {
    callbacks.start = [&](std::int64_t resumed_from) {
      run.resumed_from = resumed_from;
      history.begin(resumed_from);
    };
    callbacks.progress = [&](const Progress& progress) {
      history.add(progress);
      log.add(progress);
      return true;
    };
    callbacks.message = [&](Severity severity, std::string_view text) {
      if (severity == Severity::info) return console.line(text);
      console.warn(text);
      run.warnings.emplace_back(text);
    };
  }
  Result result = solve(std::move(model), options, callbacks);
  log.finish();
  return result;
}

/// One file's failure does not cost the others. The summary comes last, since scripts wait for it.
void write_outputs(const RunRecord& run, History& history) {
  std::string failure;
  const auto attempt = [&](const std::function<void()>& work) {
    try {
      work();
    } catch (const Error& error) {
      if (failure.empty()) failure = error.what();
    }
  };
  attempt([&] { history.close(); });
  if (const std::string& path = run.option("report"); !path.empty()) {
    attempt([&] { write_file(path, run_report_html(run, history.trace())); });
  }
  if (const std::string& path = run.option("summary"); !path.empty()) {
    attempt([&] { write_file(path, summary_json(run)); });
  }
  if (!failure.empty()) throw Error(failure);
}

}  // namespace

ExitCode run_solve(const Comm& comm, const Invocation& flags) {
  prepare_heap();
  const Invocation invocation = with_config(comm, flags);
  comm.on_root([&] { check_paths(invocation); });
  const PetscSession petsc(comm.handle(), invocation.petsc_arguments);
  const Console console(comm, invocation.value("quiet") == "on");
  print_opening(comm, console, invocation);

  RunRecord run;
  run.model_path = invocation.operands[0];
  const double read_from = elapsed_seconds();
  Model model = Model::from_file(comm.handle(), run.model_path, invocation.mps_format());
  run.read_seconds = elapsed_seconds() - read_from;
  run.model = facts_of(comm, ModelAccess::lp(model));
  run.warnings = model.notices();
  print_facts(console, run.model_path, run.model);
  console.warn(run.warnings);

  History history(invocation.value("history"));
  run.result =
      watched_solve(comm, std::move(model), solver_options(invocation), console, history, run);
  const Result& result = run.result;
  run.options = options_in_force(invocation, result.options);
  run.by_rank =
      comm.allgather(RankLoad{peak_memory_bytes(), result.local_nonzeros, result.waiting_seconds,
                              result.sent_bytes, result.sent_messages});
  run.total_seconds = elapsed_seconds();

  console.line();
  for (const Figure& figure : result_figures(run)) console.field(figure.label, figure.value);
  comm.on_root([&] { write_outputs(run, history); });
  return is_conclusive(result.status) ? ExitCode::success : ExitCode::stopped_early;
}

}  // namespace aapdlp::cli
