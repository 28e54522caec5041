#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "aapdlp/model.h"
#include "aapdlp/options.h"
#include "parallel/comm.h"

// The one list of commands and their options, from which the parser, the config keys, --help,
// the man page and docs/options.md all come.

namespace aapdlp::cli {

enum class ExitCode { success = 0, error = 1, usage = 2, stopped_early = 3, check_failed = 4 };

struct Invocation;

struct Command {
  std::string name;
  std::vector<std::string> operands;  ///< a last one that ends in "..." may be repeated
  std::string purpose;
  std::vector<OptionInfo> options;
  ExitCode (*run)(const Comm&, const Invocation&);  ///< collective
  std::vector<std::string> required_options = {};

  /// Throws UsageError, with any option that is near, if there is none of this name.
  [[nodiscard]] const OptionInfo& option(std::string_view option_name) const;
};

/// A command with what the user gave it.
struct Invocation {
  const Command* command = nullptr;
  std::vector<std::string> operands;
  std::map<std::string, std::string> given;  ///< by option name
  std::vector<std::string> petsc_arguments;

  /// The value given, or else the option's default.
  [[nodiscard]] std::string value(const std::string& name) const;
  [[nodiscard]] MpsFormat mps_format() const;
};

[[nodiscard]] const std::vector<Command>& commands();
/// Throws UsageError, naming the nearest real command, if there is none of this name.
[[nodiscard]] const Command& command_named(std::string_view name);

/// Whether the library takes this option of `solve`; the others are the program's own.
[[nodiscard]] bool is_solver_option(std::string_view name);
/// Whether the flag stands alone on the command line, meaning "on".
[[nodiscard]] bool is_switch(const OptionInfo& option);
/// Throws UsageError unless the option of this command takes the value.
void require_valid(const Command& command, const OptionInfo& option, const std::string& value);

ExitCode run_solve(const Comm& comm, const Invocation& flags);
ExitCode run_check(const Comm& comm, const Invocation& invocation);
ExitCode run_convert(const Comm& comm, const Invocation& invocation);
ExitCode run_info(const Comm& comm, const Invocation& invocation);
ExitCode run_generate(const Comm& comm, const Invocation& invocation);
ExitCode run_report(const Comm& comm, const Invocation& invocation);

}  // namespace aapdlp::cli
