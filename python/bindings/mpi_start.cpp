#include "mpi_start.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

#include "cli/launcher.h"
#include "parallel/comm.h"
#include "parallel/petsc.h"

namespace aapdlp::python {
namespace {

using Environment = std::map<std::string, std::string>;

Environment environment() {
  Environment variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    const std::size_t equals = text.find('=');
    if (equals != std::string_view::npos) {
      variables.emplace(text.substr(0, equals), text.substr(equals + 1));
    }
  }
  return variables;
}

// A variable that cannot be set or removed is no reason not to solve.
void restore(const Environment& wanted) {
  Environment found = environment();
  for (const auto& [name, value] : wanted) {
    const auto entry = found.extract(name);
    if (!entry || entry.mapped() != value) setenv(name.c_str(), value.c_str(), 1);
  }
  for (const auto& [name, value] : found) unsetenv(name.c_str());
}

bool has_launcher(const Environment& variables) {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"},
                             [&](const char* name) { return variables.contains(name); });
}

pid_t mpi_owner = 0;

/// A forked child inherits this handler, and must not end its parent's MPI.
void end_mpi() {
  int ended = 0;
  if (getpid() == mpi_owner && MPI_Finalized(&ended) == MPI_SUCCESS && ended == 0) MPI_Finalize();
}

void start_mpi() {
  const Environment before = environment();
  const bool alone = !has_launcher(before);
  // In a step of `srun --pty`, such as a notebook's, Open MPI would look for a process manager,
  // find none and abort the interpreter.
  for (const auto& [name, value] : before) {
    if (alone && name.starts_with("SLURM_")) unsetenv(name.c_str());
  }
  cli::prefer_quick_mpi_start();
  struct sigaction on_usr1 {};  // MPICH takes that signal for itself as it starts
  const bool knows_usr1 = sigaction(SIGUSR1, nullptr, &on_usr1) == 0;
  int provided = 0;  // the package lets any thread in, but only one at a time
  check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided));
  if (!knows_usr1 || sigaction(SIGUSR1, &on_usr1, nullptr) != 0) {
    throw std::runtime_error("cannot keep the handler of USR1");
  }
  // What MPI leaves in the environment would make any mpirun that this process starts fail.
  if (alone) restore(before);
  mpi_owner = getpid();
  if (std::atexit(end_mpi) != 0) throw std::runtime_error("cannot arrange for MPI to end at exit");
}

}  // namespace

bool mpi_has_started() {
  int started = 0;
  check_mpi(MPI_Initialized(&started));
  return started != 0;
}

MPI_Comm communicator(std::optional<int> handle) {
  if (!mpi_has_started()) start_mpi();
  ensure_mpi();  // refuses an MPI that has ended
  return handle ? MPI_Comm_f2c(*handle) : MPI_COMM_SELF;
}

void keep_petsc_running() {
  static_cast<void>(communicator(std::nullopt));
  if (Comm(MPI_COMM_WORLD).size() > 1) return;
  // It is never ended: mpi4py may end MPI first, and a forked child has it too.
  [[maybe_unused]] static const auto* const session = new PetscSession(MPI_COMM_WORLD);
}

}  // namespace aapdlp::python
