#include "cli/solve_command.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "aapdlp/aapdlp.h"
#include "api/files.h"
#include "cli/commands.h"
#include "cli/config.h"
#include "cli/console.h"
#include "cli/launcher.h"
#include "cli/paths.h"
#include "cli/process.h"
#include "parallel/memory.h"
#include "parallel/petsc.h"
#include "parallel/profile.h"
#include "report/recorder.h"
#include "report/text.h"

namespace aapdlp::cli {
namespace {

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
  if (const int processes = unjoined_processes(comm); processes > 1) {
    console.line(fmt::format("This is one of {} processes that MPI has not joined, and runs alone",
                             processes));
  }
  std::string settings;
  for (const auto& [name, value] : invocation.given) settings += fmt::format(" {}={}", name, value);
  if (!settings.empty()) console.field("Options", settings.substr(1));
}

}  // namespace

void check_paths(const Invocation& invocation, const std::string& dashes, const NamedPath& answer) {
  const auto path_of = [&](const char* name) {
    return NamedPath{dashes + name, invocation.value(name)};
  };
  const NamedPath solution = path_of("solution");
  const NamedPath start = path_of("warm-start");
  const NamedPath checkpoint = path_of("checkpoint");
  if (invocation.value("resume") == "on" && checkpoint.path.empty()) {
    throw UsageError(fmt::format("{0}resume needs {0}checkpoint FILE", dashes));
  }
  if (!solution.path.empty()) require_solution_path(solution.path);
  if (!start.path.empty() && start.path != "-") require_readable(start.path);

  std::vector<NamedPath> outputs{answer, checkpoint, path_of("summary"), path_of("history"),
                                 path_of("report")};
  if (!checkpoint.path.empty()) {
    outputs.push_back({"the previous checkpoint", checkpoint.path + ".prev"});
  }
  require_distinct({start}, outputs);  // only the solution may replace the one it started from
  outputs.push_back(solution);
  require_usable({{"the model", invocation.operands[0]}, path_of("config")}, outputs);
}

Options solver_options(const Invocation& invocation, Options defaults) {
  Options options = std::move(defaults);
  for (const auto& [name, value] : invocation.given) {
    if (is_solver_option(name)) options.set(name, value);
  }
  const double limit = parse_number(options.get("time-limit")).value_or(infinity);
  if (std::isfinite(limit)) options.set("time-limit", std::max(0.0, limit - elapsed_seconds()));
  return options;
}

ExitCode run_solve(const Comm& comm, const Invocation& flags) {
  require_matching_launcher(comm);
  prepare_heap();
  const Invocation invocation = with_config(comm, flags);
  comm.on_root([&] { check_paths(invocation, "--"); });
  const OwnOutputs outputs(
      comm, {invocation.value("checkpoint"), invocation.value("solution"),
             invocation.value("summary"), invocation.value("history"), invocation.value("report")});
  const PetscSession petsc(comm.handle(), invocation.petsc_arguments);
  const Console console(comm, invocation.value("quiet") == "on");
  print_opening(comm, console, invocation);

  const std::string& path = invocation.operands[0];
  const Stopwatch reading;
  Model model = [&] {
    const LoggedStage stage("read");
    return Model::from_file(comm.handle(), path, invocation.mps_format());
  }();
  const double read_seconds = reading.seconds();

  Callbacks callbacks;
  callbacks.stop_requested = stop_signalled;
  Recorder recorder(console, invocation.value("history"));
  RunRecord& run =
      recorder.solve({std::move(model), path, read_seconds}, solver_options(invocation), callbacks);
  run.options = options_in_force(invocation, run.result.options);
  run.total_seconds = elapsed_seconds();
  comm.on_root([&] { recorder.write(invocation.value("report"), invocation.value("summary")); });
  return is_conclusive(run.result.status) ? ExitCode::success : ExitCode::stopped_early;
}

}  // namespace aapdlp::cli
