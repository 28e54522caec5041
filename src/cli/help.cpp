#include "cli/help.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <string_view>
#include <utility>
#include <vector>

#include "aapdlp/solve.h"

namespace aapdlp::cli {
namespace {

constexpr std::string_view about =
    "solves large linear programs with Anderson-accelerated PDHG, alone or across MPI ranks: "
    "its own, or those of mpirun or srun.";

// Ranks are launched before any option is read, so this flag is not in the table of commands.
constexpr std::string_view ranks_flag = "--ranks N";
constexpr std::string_view ranks_help =
    "Launch this many MPI ranks, with no mpirun. --threads does so too, up to one rank a CPU. "
    "Neither is a config key.";

constexpr std::string_view ampl_synopsis = "aapdlp STUB[.nl] -AMPL [NAME=VALUE...]";
constexpr std::string_view ampl_help =
    "Solves STUB.nl and writes STUB.sol, as AMPL, Pyomo and JuMP ask. It takes the options of "
    "solve, also from the variable aapdlp_options, and tol is 1e-8 unless given.";

constexpr std::array<std::pair<ExitCode, std::string_view>, 5> exit_codes{{
    {ExitCode::success, "a conclusive status, or a check that passed"},
    {ExitCode::error, "an error"},
    {ExitCode::usage, "wrong usage"},
    {ExitCode::stopped_early, "stopped early, with the best point so far written"},
    {ExitCode::check_failed, "a check that did not pass"},
}};

struct Group {
  std::string heading;
  std::vector<const OptionInfo*> options;
};

/// In the order in which the groups first appear.
std::vector<Group> groups_of(const Command& command) {
  std::vector<Group> groups;
  for (const OptionInfo& option : command.options) {
    const auto holds_it = [&](const Group& group) { return group.heading == option.group; };
    if (std::none_of(groups.begin(), groups.end(), holds_it)) groups.push_back({option.group, {}});
    std::find_if(groups.begin(), groups.end(), holds_it)->options.push_back(&option);
  }
  return groups;
}

std::string flag_with_value(const OptionInfo& option) {
  std::string flag = (option.name == "output" ? "-o|--" : "--") + option.name;
  if (is_switch(option)) return flag;
  switch (option.kind) {
    case OptionInfo::Kind::flag:
      return flag + " on|off";
    case OptionInfo::Kind::integer:
      return flag + " N";
    case OptionInfo::Kind::real:
      return flag + " X";
    case OptionInfo::Kind::path:
      return flag + " FILE";
    case OptionInfo::Kind::choice:
      break;
  }
  char separator = ' ';
  for (const std::string& choice : option.choices) flag += std::exchange(separator, '|') + choice;
  return flag;
}

std::string help_with_default(const OptionInfo& option) {
  if (option.default_value.empty() || is_switch(option)) return option.help;
  return fmt::format("{} Default: {}.", option.help, option.default_value);
}

/// `text` beside `term`, or below it if the term is long, broken into lines of 80 columns.
std::string entry(const std::string& term, std::string_view text, std::size_t indent) {
  constexpr std::size_t width = 80;
  std::string done;
  std::string line = term;
  if (!term.empty() && term.size() + 2 > indent) done = std::exchange(line, "") + '\n';
  line.resize(indent, ' ');
  std::istringstream words{std::string(text)};
  for (std::string word; words >> word;) {
    if (line.size() > indent && line.size() + 1 + word.size() > width) {
      done += std::exchange(line, std::string(indent, ' ')) + '\n';
    }
    line += (line.size() > indent ? " " : "") + word;
  }
  return done + line + '\n';
}

/// `text` with a backslash before each of the `special` characters.
std::string backslashed(std::string_view text, std::string_view special) {
  std::string escaped;
  for (const char c : text) {
    if (special.find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

/// The leading \& keeps a full stop or a quote at the start of a line from being a request.
std::string roff(std::string_view text) { return "\\&" + backslashed(text, "-\\"); }

}  // namespace

std::string synopsis(const Command& command) {
  std::string text = "aapdlp " + command.name;
  for (const std::string& operand : command.operands) text += ' ' + operand;
  for (const std::string& name : command.required_options) {
    text += ' ' + flag_with_value(command.option(name));
  }
  if (command.options.size() > command.required_options.size()) text += " [options]";
  return command.name == "solve" ? text + " [-- PETSC-OPTIONS]" : text;
}

std::string program_help() {
  std::string text = entry("", fmt::format("aapdlp {}", about), 0) + "\nUsage:\n";
  for (const Command& command : commands()) {
    text += entry("  " + synopsis(command), command.purpose, 6);
  }
  text += entry(fmt::format("  {}", ampl_synopsis), ampl_help, 6);
  text += entry("  aapdlp COMMAND --help", "Lists a command's options.", 6);
  text += entry("  aapdlp --mpi", "Names the MPI library in use, and its launcher.", 6);
  text += entry("  aapdlp --settings MODEL [options]",
                "Prints the options that a solve's flags and config set.", 6);
  text += "  aapdlp --version\n\nExample:\n";
  text += "  aapdlp solve model.mps.gz --ranks 2 --tol 1e-6 --solution model.sol\n";
  text += "\nExit codes:\n";
  for (const auto& [code, meaning] : exit_codes) {
    text += fmt::format("  {}  {}\n", static_cast<int>(code), meaning);
  }
  return text;
}

std::string command_help(const Command& command) {
  std::string text = fmt::format("Usage: {}\n\n", synopsis(command));
  text += entry("", command.purpose, 0);
  if (command.name == "solve") {
    text += "\nRanks:\n" + entry(fmt::format("  {}", ranks_flag), ranks_help, 26);
  }
  for (const Group& group : groups_of(command)) {
    text += fmt::format("\n{}:\n", group.heading);
    for (const OptionInfo* option : group.options) {
      text += entry("  " + flag_with_value(*option), help_with_default(*option), 26);
    }
  }
  return text;
}

std::string man_page() {
  std::string page = fmt::format(".TH AAPDLP 1 \"\" \"aapdlp {}\" \"User Commands\"\n", version());
  page += ".ad l\n.SH NAME\naapdlp \\- solve large linear programs across MPI ranks\n";
  page += ".SH SYNOPSIS\n";
  for (const Command& command : commands()) page += roff(synopsis(command)) + "\n.br\n";
  page += roff(ampl_synopsis) + '\n';
  page += fmt::format(".SH DESCRIPTION\n.B aapdlp\n{}\n", roff(about));
  for (const Command& command : commands()) {
    page += fmt::format(".SH {}\n{}\n", roff("aapdlp " + command.name), roff(command.purpose));
    if (command.name == "solve") {
      page += fmt::format(".TP\n.B {}\n{}\n", roff(ranks_flag), roff(ranks_help));
    }
    const std::vector<Group> groups = groups_of(command);
    for (const Group& group : groups) {
      if (groups.size() > 1) page += fmt::format(".SS {}\n", roff(group.heading));
      for (const OptionInfo* option : group.options) {
        page += fmt::format(".TP\n.B {}\n{}\n", roff(flag_with_value(*option)),
                            roff(help_with_default(*option)));
      }
    }
  }
  page += fmt::format(".SH {}\n{}\n", roff("aapdlp STUB -AMPL"), roff(ampl_help));
  page += ".SH EXIT STATUS\n";
  for (const auto& [code, meaning] : exit_codes) {
    page += fmt::format(".TP\n.B {}\n{}\n", static_cast<int>(code), roff(meaning));
  }
  page += ".SH SIGNALS\nUSR1, TERM and INT stop a solve, which writes its checkpoint and the best";
  page += " point so far and exits with 3.\n";
  return page +
         ".SH SEE ALSO\n.BR mpirun (1),\n.BR srun (1),\nand the pages in share/doc/aapdlp.\n";
}

std::string options_page() {
  std::string page = R"(# Options

<!-- Generated from the option table by `cmake --build build --target options_page`. -->

Each option of `solve` is a flag (`--time-limit 60`), a key in a [config file](usage.md#config-files)
(`time-limit = 60`) and, but for those under "Program", a name for `Options::set` in the
[library](library.md). Flags override the config file. `N` is a whole number and `X` any number.
`solve` also takes [`--ranks N` and `--threads N`](usage.md#ranks), as flags only.
)";
  for (const Command& command : commands()) {
    page +=
        fmt::format("\n## {}\n\n    {}\n\n{}\n", command.name, synopsis(command), command.purpose);
    const std::vector<Group> groups = groups_of(command);
    for (const Group& group : groups) {
      if (groups.size() > 1) page += fmt::format("\n### {}\n", group.heading);
      page += "\n| option | default | meaning |\n|---|---|---|\n";
      for (const OptionInfo* option : group.options) {
        page += fmt::format("| `{}` | {} | {} |\n", backslashed(flag_with_value(*option), "|"),
                            option->default_value, backslashed(option->help, "|*<"));
      }
    }
  }
  return page;
}

}  // namespace aapdlp::cli
