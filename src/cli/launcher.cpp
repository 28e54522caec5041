#include "cli/launcher.h"

#include <fmt/format.h>
#include <mpi.h>

#include <array>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <optional>

#include "aapdlp/error.h"
#include "cli/mpiexec.h"
#include "io/atomic_file.h"
#include "report/text.h"

namespace aapdlp::cli {
namespace {

/// The value of the first of these variables that holds a number.
std::optional<int> from_environment(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    const char* const text = std::getenv(name);
    const std::optional<double> value = parse_number(text == nullptr ? "" : text);
    if (value && *value >= 0 && *value < 1e9) return static_cast<int>(*value);
  }
  return std::nullopt;
}

bool is_alone() {
  return !from_environment({"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID"});
}

[[maybe_unused]] bool all_ranks_share_this_host() {
  if (const std::optional<int> ranks = from_environment({"OMPI_COMM_WORLD_SIZE"})) {
    return ranks == from_environment({"OMPI_COMM_WORLD_LOCAL_SIZE"});
  }
  if (const std::optional<int> here = from_environment({"MPI_LOCALNRANKS"})) {  // MPICH's mpiexec
    return here == from_environment({"PMI_SIZE"});
  }
  return is_alone() || from_environment({"SLURM_STEP_NUM_NODES"}) == 1;
}

#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION == 4

/// The environment outranks parameter files, so ours would override the user's.
bool user_tunes_open_mpi() {
  for (const char* name :
       {"OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl", "OMPI_MCA_mca_base_param_files",
        "OMPI_MCA_mca_param_files", "OMPI_MCA_mca_base_param_file_prefix",
        "OMPI_MCA_mca_base_envar_file_prefix"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  const char* const home = std::getenv("HOME");
  return home != nullptr && std::ifstream(std::string(home) + "/.openmpi/mca-params.conf").good();
}

// None of these overwrites a setting, and MPI starts just as well if one cannot be made.
void keep_open_mpi_on_this_host() {
  if (is_alone()) setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self,vader", 0);
  // Copying through shared buffers beats a system call for messages of our sizes.
  setenv("OMPI_MCA_btl_vader_single_copy_mechanism", "none", 0);
}

void tune_mpi() {
  if (!user_tunes_open_mpi() && all_ranks_share_this_host()) keep_open_mpi_on_this_host();
  // All of a user's isolated ranks get the same session folder, so one that ends removes it under
  // one that starts. They have no use for it.
  if (is_alone() && from_environment({"OMPI_MCA_ess_singleton_isolated"}) == 1) {
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  }
}

#elif defined(MPICH)

/// UCX, through which MPICH may send, can abort on an RDMA card that it is unable to use.
void tune_mpi() {
  if (all_ranks_share_this_host()) setenv("UCX_TLS", "self,sm,tcp", 0);
}

#else

void tune_mpi() {}

#endif

int launcher_size() {
  if (const std::optional<int> size = from_environment({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})) {
    return *size;
  }
  // What is typed into the shell of `srun --pty` runs once, however many tasks the step has.
  if (std::getenv("SLURM_PTY_PORT") != nullptr) return 1;
  return from_environment({"SLURM_STEP_NUM_TASKS"}).value_or(1);
}

std::optional<int> independence() { return from_environment({"AAPDLP_INDEPENDENT"}); }

std::string unjoined_in_words() {
  return fmt::format("this process is one of {} but MPI sees it alone", launcher_size());
}

}  // namespace

void prefer_quick_mpi_start() { tune_mpi(); }

int launcher_rank() {
  return from_environment({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}).value_or(0);
}

int unjoined_processes(const Comm& world) { return world.size() > 1 ? 1 : launcher_size(); }

void require_matching_launcher(const Comm& world) {
  if (unjoined_processes(world) <= 1 || independence() != 0) return;
  throw Error(unjoined_in_words() +
              ", so the launcher is not that of the MPI which aapdlp --mpi names");
}

OwnOutputs::OwnOutputs(const Comm& world, const std::vector<std::string>& paths) {
  if (unjoined_processes(world) <= 1 || independence().value_or(2) <= 1) return;
  // A copy that waited for the holder to end would only do its work over again.
  const ClaimTiming impatient{.grace = {}};
  for (const std::string& path : paths) {
    if (path.empty() || is_stream(path)) continue;
    require_writable(path);
    try {
      claims_.emplace_back(path + ".copy", impatient);  // the solve claims a checkpoint's own name
    } catch (const ClaimedElsewhere&) {
      throw Error(fmt::format(
          "{}, and another is writing {} too; give each its own files, or use the launcher of the "
          "MPI which aapdlp --mpi names",
          unjoined_in_words(), path));
    }
  }
}

std::string mpi_description(const std::filesystem::path& program) {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> library{};
  int length = 0;
  check_mpi(MPI_Get_library_version(library.data(), &length));
  std::string text = library.data();
  text.erase(text.find_last_not_of('\n') + 1);
  return fmt::format("Launcher: {}\nLibrary: {}\n", find_mpiexec(program), text);
}

}  // namespace aapdlp::cli
