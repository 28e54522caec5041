#pragma once

#include <string>
#include <vector>

#include "cli/commands.h"

namespace aapdlp::cli {

/// The text that the arguments ask for with --help, --version or --settings, or else an empty one.
/// `arguments` leaves out the program's name. Throws UsageError for help on an unknown command, and
/// for settings that `solve` would refuse. Nothing here communicates.
[[nodiscard]] std::string requested_text(const std::vector<std::string>& arguments);

/// Throws UsageError for anything that the command does not take. Of a repeated flag the last
/// counts, so that a script can override what its caller gave. Nothing here communicates.
[[nodiscard]] Invocation parse_command_line(const std::vector<std::string>& arguments);

}  // namespace aapdlp::cli
