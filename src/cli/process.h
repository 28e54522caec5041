#pragma once

#include <filesystem>

// What the program, unlike the library, may do to its process: signals and standard streams.

namespace aapdlp::cli {

/// From now on USR1, TERM and INT only make `stop_signalled` true. A further INT, a second or
/// more after the first, ends the process.
void catch_stop_signals();
[[nodiscard]] bool stop_signalled();

/// Makes a closed pipe or a file size limit fail the write and not kill the process, and keeps
/// output files from being opened in place of a closed standard stream.
void guard_output();

/// The program's own file, with links resolved.
[[nodiscard]] std::filesystem::path this_program();

/// Seconds since the program started.
[[nodiscard]] double elapsed_seconds();

}  // namespace aapdlp::cli
