#pragma once

#include <filesystem>
#include <string>
#include <vector>

// The launcher with which the program starts ranks of its own.

namespace aapdlp::cli {

/// The words of AAPDLP_LAUNCHER. Or else the first mpiexec that exists of these: the one installed
/// with the MPI library in use, the one that the build found, the one beside `program`, and the
/// one on PATH.
[[nodiscard]] std::vector<std::string> mpiexec_command(const std::filesystem::path& program);

/// Adds to this process's environment what a launcher needs to start the ranks that a user has
/// asked for. What is set already stays.
void set_mpiexec_defaults();

}  // namespace aapdlp::cli
