#include <mpi.h>

#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "aapdlp/error.h"
#include "cli/abandon.h"
#include "cli/ampl_command.h"
#include "cli/ampl_options.h"
#include "cli/command_line.h"
#include "cli/console.h"
#include "cli/launcher.h"
#include "cli/own_ranks.h"
#include "cli/process.h"

namespace aapdlp::cli {
namespace {

using Arguments = std::vector<std::string>;

Comm start_mpi() {
  prefer_quick_mpi_start();
  ensure_mpi();
  return Comm(MPI_COMM_WORLD);
}

/// mpirun kills every rank as soon as one exits with a failure, so none leaves before all are done.
ExitCode leave_together(const Comm& world, ExitCode code, bool has_parent) {
  static_cast<void>(std::fflush(nullptr));  // our own lines are flushed already; these are PETSc's
  world.barrier();
  check_mpi(MPI_Finalize());
  return has_parent && (!world.is_root() || send_to_parent(code)) ? ExitCode::success : code;
}

/// Help needs no MPI, which a cluster's login node may not be able to start.
std::string text_asked_for(const Arguments& arguments) {
  if (arguments == Arguments{"--mpi"}) return mpi_description(this_program());
  if (arguments == Arguments{"-v"})
    return requested_text({"--version"});  // Pyomo's test of a solver
  return is_ampl_call(arguments) ? "" : requested_text(arguments);
}

ExitCode run(Arguments arguments) {
  const bool has_parent = take_own_rank_mark(arguments);
  const bool is_ampl = is_ampl_call(arguments);
  const bool solves = is_ampl || (!arguments.empty() && arguments.front() == "solve");
  if (solves) catch_stop_signals();
  guard_output();
  try {
    if (const std::string text = text_asked_for(arguments); !text.empty()) {
      const bool lost = launcher_rank() == 0 && std::fputs(text.c_str(), stdout) == EOF;
      return lost ? ExitCode::error : ExitCode::success;
    }
    const bool may_launch = !has_parent && !is_under_launcher();
    Invocation invocation;
    int ranks = 0;
    if (!is_ampl) {
      Arguments rest = arguments;
      if (solves) ranks = take_rank_count(rest);
      invocation = parse_command_line(rest);
    } else if (may_launch) {
      ranks = parse_ampl_call(with_ampl_variable(arguments)).ranks;
    }
    if (may_launch && ranks > 1) return launch_own_ranks(ranks, arguments);

    const Comm world = start_mpi();
    if (solves) catch_stop_signals();  // again, since MPICH takes USR1 for itself as it starts
    if (has_parent && world.is_root()) heed_parent(arguments);
    require_rank_count(world, ranks);
    const ExitCode code =
        is_ampl ? run_ampl(world, arguments) : invocation.command->run(world, invocation);
    return leave_together(world, code, has_parent);
  } catch (const Error& error) {
    const Comm world = start_mpi();
    if (world.is_root()) print_error(error.what());
    const bool misuse = dynamic_cast<const UsageError*>(&error) != nullptr;
    return leave_together(world, misuse ? ExitCode::usage : ExitCode::error, has_parent);
  }
}

}  // namespace
}  // namespace aapdlp::cli

int main(int argc, char** argv) {
  try {
    return static_cast<int>(aapdlp::cli::run({argv + 1, argv + argc}));
  } catch (const std::exception& error) {
    return aapdlp::cli::abandon(error);
  }
}
