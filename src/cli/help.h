#pragma once

#include <string>

#include "cli/commands.h"

// The table of commands, set out for the terminal, for man(1) and for docs/options.md.

namespace aapdlp::cli {

/// "aapdlp check MODEL SOLUTION [options]"
[[nodiscard]] std::string synopsis(const Command& command);

[[nodiscard]] std::string program_help();
[[nodiscard]] std::string command_help(const Command& command);
[[nodiscard]] std::string man_page();
[[nodiscard]] std::string options_page();

}  // namespace aapdlp::cli
