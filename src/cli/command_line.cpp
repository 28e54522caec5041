#include "cli/command_line.h"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "aapdlp/error.h"
#include "aapdlp/solve.h"
#include "cli/config.h"
#include "cli/help.h"

namespace aapdlp::cli {
namespace {

using Arguments = std::vector<std::string>;

void declare(CLI::App& parser, const OptionInfo& option, Invocation& invocation) {
  std::string flags = "--" + option.name;
  if (option.name == "output") flags += ",-o";
  if (is_switch(option)) {
    const auto set = [&](std::int64_t count) {
      invocation.given[option.name] = count > 0 ? "on" : "off";
    };
    parser.add_flag_function(flags, set)->take_last();  // or CLI11 would add up on and off
    return;
  }
  const auto store = [&](const std::string& value) {
    // CLI11 would take the next flag as the value of one that has none.
    if (value.starts_with("--")) throw UsageError(fmt::format("--{} needs a value", option.name));
    require_valid(*invocation.command, option, value);
    invocation.given[option.name] = value;
  };
  parser.add_option_function<std::string>(flags, store)->take_last()->type_name("value");
}

[[noreturn]] void refuse_flag(const Command& command, const std::string& flag) {
  const std::size_t start = std::min(flag.find_first_not_of('-'), flag.size());
  const OptionInfo& meant = command.option(flag.substr(start, flag.find('=') - start));
  throw UsageError(fmt::format("unknown option '{}'; did you mean '--{}'?", flag, meant.name));
}

void require_complete(const Invocation& invocation) {
  const Command& command = *invocation.command;
  const auto refuse = [&](const std::string& fault) {
    throw UsageError(fmt::format("{}; usage: {}", fault, synopsis(command)));
  };
  const std::size_t expected = command.operands.size();
  const std::size_t found = invocation.operands.size();
  if (found < expected) refuse(command.operands[found] + " is missing");
  if (found > expected && !command.operands.back().ends_with("...")) {
    refuse(fmt::format("unexpected argument '{}'", invocation.operands[expected]));
  }
  for (const std::string& name : command.required_options) {
    if (invocation.value(name).empty()) refuse(fmt::format("--{} is missing", name));
  }
  if (!invocation.petsc_arguments.empty() && command.name != "solve") {
    refuse("only solve takes PETSc options after --");
  }
}

/// NAME=VALUE on one line, with the escapes that the shell's `printf %b` undoes.
std::string setting_line(const std::string& name, const std::string& value) {
  std::string line = name + '=';
  for (const char c : value) {
    if (c == '\\' || c == '\n') line += '\\';
    line += c == '\n' ? 'n' : c;
  }
  return line + '\n';
}

/// The model, and every option that the flags or the config file set.
std::string settings_of_solve(Arguments arguments) {
  arguments.front() = "solve";
  const Invocation invocation = with_config(parse_command_line(arguments));
  std::string text = setting_line("model", invocation.operands.front());
  for (const auto& [name, value] : invocation.given) text += setting_line(name, value);
  return text;
}

}  // namespace

std::string requested_text(const Arguments& arguments) {
  if (arguments.empty()) return "";
  if (arguments[0] == "--settings") return settings_of_solve(arguments);
  const auto end = std::find(arguments.begin(), arguments.end(), "--");
  const auto has = [&](const char* flag) { return std::find(arguments.begin(), end, flag) != end; };
  if (has("--version")) return fmt::format("aapdlp {}\n", version());
  if (arguments[0] == "help") {
    return arguments.size() == 1 ? program_help() : command_help(command_named(arguments[1]));
  }
  if (!has("--help") && !has("-h")) return "";
  return arguments[0].starts_with('-') ? program_help() : command_help(command_named(arguments[0]));
}

Invocation parse_command_line(const Arguments& arguments) {
  if (arguments.empty()) throw UsageError("no command was given; aapdlp --help lists them");
  Invocation invocation;
  invocation.command = &command_named(arguments.front());
  const auto end = std::find(arguments.begin(), arguments.end(), "--");
  if (end != arguments.end()) invocation.petsc_arguments.assign(end + 1, arguments.end());

  CLI::App parser;
  parser.set_help_flag();
  parser.allow_extras();
  for (const OptionInfo& option : invocation.command->options) declare(parser, option, invocation);
  try {
    parser.parse(Arguments(std::make_reverse_iterator(end), arguments.rend() - 1));
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what());
  }
  invocation.operands = parser.remaining();
  for (const std::string& operand : invocation.operands) {
    if (operand.size() > 1 && operand.starts_with('-')) refuse_flag(*invocation.command, operand);
  }
  require_complete(invocation);
  return invocation;
}

}  // namespace aapdlp::cli
