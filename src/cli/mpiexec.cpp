#include "cli/mpiexec.h"

#include <dlfcn.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "cli/quoted_words.h"

namespace aapdlp::cli {
namespace {

/// PREFIX/bin/mpiexec for PREFIX/lib/libmpi.so, as a module or PyPI's mpich has it; or empty. An
/// installed program may well load another MPI than the one that it was built with.
std::filesystem::path mpiexec_of_loaded_library() {
  Dl_info library{};
  if (dladdr(dlsym(RTLD_DEFAULT, "MPI_Init"), &library) == 0) return {};
  std::error_code failure;
  const std::filesystem::path folder =
      std::filesystem::canonical(std::filesystem::path(library.dli_fname).parent_path(), failure);
  return failure ? std::filesystem::path() : folder.parent_path() / "bin/mpiexec";
}

}  // namespace

std::string find_mpiexec(const std::filesystem::path& program) {
  for (const std::filesystem::path& candidate :
       {mpiexec_of_loaded_library(), std::filesystem::path(AAPDLP_MPIEXEC),
        program.parent_path() / "mpiexec"}) {
    if (::access(candidate.c_str(), X_OK) == 0) return candidate;
  }
  return "mpiexec";
}

std::vector<std::string> mpiexec_command(const std::filesystem::path& program) {
  if (auto words = words_of_variable("AAPDLP_LAUNCHER"); !words.empty()) return words;
  return {find_mpiexec(program)};
}

std::map<std::string, std::string> mpiexec_defaults() {
  return {
      // The user has asked for these ranks, even in a container or on hardware threads.
      {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
      {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
      {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
      {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"},
      // Open MPI would bind the ranks of two solves at once to the same first cores.
      {"OMPI_MCA_hwloc_base_binding_policy", "none"},
      {"PRTE_MCA_hwloc_default_binding_policy", "none"},
      {"AAPDLP_INDEPENDENT", "0"},
      {"SLURM_KILL_BAD_EXIT", "1"},
      {"OPENBLAS_NUM_THREADS", "1"},
  };
}

void set_mpiexec_defaults() {
  for (const auto& [name, value] : mpiexec_defaults()) {
    if (setenv(name.c_str(), value.c_str(), 0) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot set the environment");
    }
  }
}

}  // namespace aapdlp::cli
