#pragma once

#include <filesystem>
#include <list>
#include <string>
#include <vector>

#include "io/claim.h"
#include "parallel/comm.h"

// How the program was launched, as its environment tells, and what it does about that.

namespace aapdlp::cli {

/// Before MPI starts: spares Open MPI and MPICH their search for network hardware when all ranks
/// are on this host, unless the user has chosen a transport or keeps a file of MCA parameters.
void prefer_quick_mpi_start();

/// This process's rank by the launcher's count, without starting MPI; 0 if there is no launcher.
[[nodiscard]] int launcher_rank();

// A launcher may start several processes that MPI does not join: on purpose, as separate runs, or
// because it belongs to another MPI. AAPDLP_INDEPENDENT=1 in the environment says that it is on
// purpose, and 0 that it is not.

/// How many such processes there are, counting this one; 1 if it is none of them.
[[nodiscard]] int unjoined_processes(const Comm& world);

/// Throws Error if this is one of them, and AAPDLP_INDEPENDENT is 0.
void require_matching_launcher(const Comm& world);

/// Keeps the others from writing the same files while this object lives. It does nothing in any
/// other process, or if AAPDLP_INDEPENDENT is set to 0 or 1.
class OwnOutputs {
 public:
  /// Throws Error if another has one of `paths`. Empty paths, pipes and devices are left out.
  OwnOutputs(const Comm& world, const std::vector<std::string>& paths);

 private:
  std::list<Claim> claims_;
};

/// The text of `aapdlp --mpi`, from which the SLURM job picks its launcher. It does not start MPI.
/// `program` is the running one, as for `find_mpiexec`.
[[nodiscard]] std::string mpi_description(const std::filesystem::path& program);

}  // namespace aapdlp::cli
