#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

// The launcher with which the program and the Python package start ranks of their own.

namespace aapdlp::cli {

/// The first mpiexec that exists of these: the one installed with the MPI library in use, the one
/// that the build found, and the one beside `program`. Or else the bare name, for PATH.
[[nodiscard]] std::string find_mpiexec(const std::filesystem::path& program);

/// The words of AAPDLP_LAUNCHER, or else `find_mpiexec`.
[[nodiscard]] std::vector<std::string> mpiexec_command(const std::filesystem::path& program);

/// The variables that a launcher needs to start the ranks that a user has asked for.
[[nodiscard]] std::map<std::string, std::string> mpiexec_defaults();

/// Adds those to this process's environment. What is set already stays.
void set_mpiexec_defaults();

}  // namespace aapdlp::cli
