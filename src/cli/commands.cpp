#include "cli/commands.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "aapdlp/error.h"
#include "api/nearest_name.h"
#include "cli/launcher.h"
#include "model/generators/generate.h"
#include "report/text.h"

namespace aapdlp::cli {
namespace {

using Kind = OptionInfo::Kind;

OptionInfo own(const char* name, Kind kind, const char* default_value, const char* help) {
  return {name, kind, "Program", default_value, {}, help};
}

OptionInfo mps_format_option() {
  OptionInfo option = own("mps-format", Kind::choice, "detect", "How an MPS file is laid out.");
  option.choices = {"detect", "fixed", "free"};
  return option;
}

std::vector<OptionInfo> solve_options() {
  std::vector<OptionInfo> options{
      own("config", Kind::path, "", "Read options from this TOML file. Flags override it."),
      own("summary", Kind::path, "", "Write the result and the options in force as JSON."),
      own("history", Kind::path, "", "Write a CSV row for each check. It goes on across resumes."),
      own("report", Kind::path, "", "Write the result and plots as one self-contained HTML page."),
      mps_format_option(),
      own("quiet", Kind::flag, "off", "Print warnings and errors, and no log."),
  };
  options.insert(options.begin(), Options::table().begin(), Options::table().end());
  return options;
}

/// Those of `solve` that say what a true answer is.
std::vector<OptionInfo> check_options() {
  std::vector<OptionInfo> options;
  for (const OptionInfo& option : Options::table()) {
    for (const char* name :
         {"tol", "gap-tol", "termination", "componentwise", "infeasibility-tol"}) {
      if (option.name == name) options.emplace_back(option).group = "Program";
    }
  }
  options.back().help += " If only tol is given, that holds for certificates too.";
  options.push_back(mps_format_option());
  return options;
}

template <class Words>
std::string listed(const Words& words) {
  std::string text;
  for (const auto& word : words) text += fmt::format("{}{}", text.empty() ? "" : ", ", word);
  return text;
}

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
  std::vector<std::string> names(items.size());
  std::transform(items.begin(), items.end(), names.begin(), [](const Item& i) { return i.name; });
  return names;
}

/// What the option takes, if `value` is not that; else nothing.
std::string unmet_expectation(const OptionInfo& option, const std::string& value) {
  const double number = parse_number(value).value_or(NAN);
  switch (option.kind) {
    case Kind::flag:
      return value == "on" || value == "off" ? "" : "on or off";
    case Kind::integer:  // up to 2^53, beyond which a double rounds
      return number >= 0 && number <= 0x1p53 && number == std::floor(number)
                 ? ""
                 : "a whole number from 0 to 2^53";
    case Kind::real:
      return number > 0 && std::isfinite(number) ? "" : "a positive number";
    case Kind::choice:
      return std::count(option.choices.begin(), option.choices.end(), value) > 0
                 ? ""
                 : "one of " + listed(option.choices);
    case Kind::path:
      break;
  }
  return "";
}

/// For a command that writes the file which its last operand names.
template <auto run>
ExitCode owning_output(const Comm& comm, const Invocation& invocation) {
  const OwnOutputs output(comm, {invocation.operands.back()});
  return run(comm, invocation);
}

}  // namespace

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      {"solve",
       {"MODEL"},
       "Solves an MPS, LP, .nl or HDF5 model. Text may be compressed, and - is standard input.",
       solve_options(),
       run_solve},
      {"check",
       {"MODEL", "SOLUTION"},
       "Judges any solver's .sol or .h5 file, and names the worst rows and columns.",
       check_options(),
       run_check},
      {"convert",
       {"IN", "OUT"},
       "Writes a model again as .mps, .lp (either may end in .gz, .bz2, .xz or .zst) or .h5.",
       {mps_format_option()},
       owning_output<run_convert>},
      {"info",
       {"FILE"},
       "Shows a model's sizes and coefficient ranges, or a checkpoint's progress.",
       {mps_format_option()},
       run_info},
      {"generate",
       {"FAMILY", "OUT"},
       fmt::format("Writes a test model of any size. The families: {}.",
                   listed(generator_families())),
       {own("nonzeros", Kind::integer, "", "About how many nonzeros the model has, such as 1e6."),
        own("seed", Kind::integer, "0", "The same seed gives the same model on any rank count.")},
       owning_output<run_generate>,
       {"nonzeros"}},
      {"report",
       {"HISTORY..."},
       "Lays the --history files of runs over each other in one HTML page.",
       {own("output", Kind::path, "", "The page to write.")},
       run_report,
       {"output"}},
  };
  return all;
}

const Command& command_named(std::string_view name) {
  for (const Command& command : commands()) {
    if (command.name == name) return command;
  }
  throw UsageError(
      fmt::format("unknown command '{}'; the commands are {}", name, listed(names_of(commands()))));
}

const OptionInfo& Command::option(std::string_view option_name) const {
  std::string dashed(option_name);
  std::replace(dashed.begin(), dashed.end(), '_', '-');
  for (const OptionInfo& candidate : options) {
    if (candidate.name == dashed) return candidate;
  }
  throw UsageError(fmt::format("{} has no option '{}'{}", name, option_name,
                               option_hint(option_name, names_of(options))));
}

std::string Invocation::value(const std::string& name) const {
  const auto found = given.find(name);
  return found != given.end() ? found->second : command->option(name).default_value;
}

MpsFormat Invocation::mps_format() const {
  const std::string format = value("mps-format");
  if (format == "detect") return MpsFormat::detect;
  return format == "fixed" ? MpsFormat::fixed : MpsFormat::free;
}

bool is_solver_option(std::string_view name) {
  return std::any_of(Options::table().begin(), Options::table().end(),
                     [&](const OptionInfo& option) { return option.name == name; });
}

bool is_switch(const OptionInfo& option) {
  return option.name == "resume" || option.name == "quiet";
}

void require_valid(const Command& command, const OptionInfo& option, const std::string& value) {
  if (command.name == "solve" && is_solver_option(option.name)) {
    Options().set(option.name, value);
    return;
  }
  const std::string expected = unmet_expectation(option, value);
  if (expected.empty()) return;
  throw UsageError(fmt::format("{} takes {}, not '{}'", option.name, expected, value));
}

}  // namespace aapdlp::cli
