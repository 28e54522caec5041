#include "cli/own_ranks.h"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <thread>
#include <utility>

#include "aapdlp/error.h"
#include "cli/child_process.h"
#include "cli/console.h"
#include "cli/mpiexec.h"
#include "cli/process.h"
#include "report/text.h"

namespace aapdlp::cli {
namespace {

constexpr std::string_view own_rank_mark = "--as-own-rank";
constexpr std::string_view exit_code_mark = "aapdlp| exit code ";

/// Then standard input cannot carry the request for a stop as well.
bool reads_standard_input(const std::vector<std::string>& arguments) {
  return std::ranges::any_of(arguments, [](std::string_view argument) {
    const std::string_view value = argument.substr(argument.find('=') + 1);
    return value == "-" || value == "/dev/stdin";
  });
}

int usable_cpus() {
  cpu_set_t cpus;
  // It fails on a host with more CPUs than the set can hold.
  return sched_getaffinity(0, sizeof(cpus), &cpus) == 0 ? CPU_COUNT(&cpus) : CPU_SETSIZE;
}

/// What the ranks have said on their error stream.
struct RanksReport {
  std::optional<ExitCode> code;
  bool has_error_message = false;

  void pass_on(std::string_view line) {
    if (const std::size_t at = line.find(exit_code_mark); at != std::string_view::npos) {
      const std::string_view digit = line.substr(at + exit_code_mark.size(), 1);
      code = static_cast<ExitCode>(parse_number(digit).value_or(1));
      return;
    }
    has_error_message |= line.find("aapdlp: error: ") != std::string_view::npos;
    static_cast<void>(std::fwrite(line.data(), 1, line.size(), stderr));  // nowhere else to say so
  }
};

}  // namespace

int rank_count(std::string_view name, std::string_view value) {
  constexpr int most = 1'000'000;
  const int least = name == "threads" ? 0 : 1;
  const double count = parse_number(value).value_or(-1);
  if (count < least || count > most || count != std::floor(count)) {
    throw UsageError(fmt::format("{} takes a whole number from {} to {}, not '{}'", name, least,
                                 format_count(most), value));
  }
  if (name != "threads") return static_cast<int>(count);
  return is_under_launcher() ? 0 : std::min(static_cast<int>(count), usable_cpus());
}

int take_rank_count(std::vector<std::string>& arguments) {
  int count = 0;
  for (auto at = arguments.begin(); at != arguments.end() && *at != "--";) {
    const std::string flag = at->substr(0, at->find('='));
    if (flag != "--ranks" && flag != "--threads") {
      ++at;
      continue;
    }
    const bool is_joined = flag != *at;
    if (!is_joined && at + 1 == arguments.end()) throw UsageError(flag + " needs a value");
    count = rank_count(flag.substr(2), is_joined ? at->substr(flag.size() + 1) : at[1]);
    at = arguments.erase(at, at + (is_joined ? 1 : 2));
  }
  return count;
}

void require_rank_count(const Comm& world, int asked) {
  if (asked == 0 || asked == world.size()) return;
  throw UsageError(fmt::format(
      "{} asked for, but MPI sees {} under the launcher that started this process; leave the count "
      "to the launcher, and use that of the MPI which aapdlp --mpi names",
      counted(asked, "rank") + (asked == 1 ? " was" : " were"), world.size()));
}

bool is_under_launcher() {
  const auto is_set = [](const char* name) { return std::getenv(name) != nullptr; };
  if (is_set("OMPI_COMM_WORLD_SIZE")) return true;
  // What is typed into the shell of `srun --pty` runs once, however many tasks the step has.
  if (is_set("SLURM_PTY_PORT")) return false;
  const char* const tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return is_set("PMI_SIZE") || (tasks != nullptr && parse_number(tasks) > 1);
}

ExitCode launch_own_ranks(int ranks, const std::vector<std::string>& arguments) {
  const std::string program = this_program();
  std::vector<std::string> command = mpiexec_command(program);
  command.insert(command.end(), {"-n", std::to_string(ranks), program, std::string(own_rank_mark)});
  command.insert(command.end(), arguments.begin(), arguments.end());
  set_mpiexec_defaults();

  const bool shares_input = reads_standard_input(arguments);
  ChildProcess launcher(command, shares_input);
  RanksReport report;
  bool asked_to_stop = false;
  while (launcher.runs_on([&](std::string_view line) { report.pass_on(line); })) {
    if (!stop_signalled() || std::exchange(asked_to_stop, true)) continue;
    if (shares_input) launcher.send(SIGUSR1);
    launcher.close_input();
  }
  if (report.code) return *report.code;
  if (!report.has_error_message) {
    print_error(fmt::format("{} ended with {} and no result", command.front(), launcher.ending()));
  }
  return ExitCode::error;
}

bool take_own_rank_mark(std::vector<std::string>& arguments) {
  const bool is_marked = !arguments.empty() && arguments.front() == own_rank_mark;
  if (is_marked) arguments.erase(arguments.begin());
  return is_marked;
}

void heed_parent(const std::vector<std::string>& arguments) {
  if (reads_standard_input(arguments)) return;
  std::thread([] {
    char byte = 0;
    while (::read(STDIN_FILENO, &byte, 1) < 0 && errno == EINTR) {
    }
    static_cast<void>(std::raise(SIGUSR1));  // it fails only for an unknown signal
  }).detach();
}

bool send_to_parent(ExitCode code) {
  const std::string line = fmt::format("{}{}\n", exit_code_mark, static_cast<int>(code));
  return std::fputs(line.c_str(), stderr) != EOF;
}

}  // namespace aapdlp::cli
