#include "cli/config.h"

#include <fmt/format.h>

// Built from its headers, so that the program needs no toml++ library at run time.
#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <string>
#include <system_error>
#include <vector>

#include "aapdlp/error.h"
#include "io/text/input.h"

namespace aapdlp::cli {
namespace {

constexpr std::size_t size_limit = 1 << 20;

std::string contents(const std::string& path) {
  // An empty file is valid TOML, which Input would refuse. It names any other fault.
  std::error_code ignored;
  if (std::filesystem::file_size(path, ignored) == 0) return "";
  text::Input input(text::open_file(path), path);
  std::string all;
  for (std::string_view line; input.next(line);) {
    (all += line) += '\n';
    if (all.size() > size_limit) input.fail_file("it is over 1 MiB, so it is not a config file");
  }
  return all;
}

/// The quotes with which a TOML string opens at the start of `text`, or else empty.
std::string_view opening_quotes(std::string_view text) {
  for (const std::string_view quotes : {R"(""")", "'''", "\"", "'"}) {
    if (text.starts_with(quotes)) return quotes;
  }
  return {};
}

/// TOML wants UTF-8 even in comments, where editors leave other code pages. Lines keep their
/// numbers.
std::string without_comments(std::string_view text) {
  std::string kept;
  std::string_view quotes;  // of the string that is open
  while (!text.empty()) {
    std::size_t length = 1;
    if (quotes.empty() && text.front() == '#') {
      text.remove_prefix(std::min(text.find('\n'), text.size()));
      continue;
    }
    if (quotes.empty()) {
      quotes = opening_quotes(text);
      length = std::max(length, quotes.size());
    } else if (text.front() == '\\' && quotes.front() == '"') {
      length = 2;
    } else if (text.starts_with(quotes)) {
      // A string in triple quotes may end in quotes of its own.
      if (quotes.size() > 1) length = text.find_first_not_of(quotes.front());
      quotes = {};
    }
    kept += text.substr(0, length);
    text.remove_prefix(std::min(length, text.size()));
  }
  return kept;
}

/// The value as it would be written after a flag.
std::string spelling(std::string_view key, const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* flag = node.as_boolean()) return flag->get() ? "on" : "off";
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  throw UsageError(fmt::format("{} takes a number, a string, true or false", key));
}

void add_setting(const Command& command, std::string_view key, const toml::node& node,
                 std::map<std::string, std::string>& settings) {
  if (node.is_table()) {
    throw UsageError(fmt::format("'{}' is a table, and options go at the top level", key));
  }
  const OptionInfo& option = command.option(key);
  if (option.name == "config") throw UsageError("a config file cannot name another");
  if (option.kind == OptionInfo::Kind::path && !node.is_string()) {
    throw UsageError(fmt::format("{} takes a file name in quotes", key));
  }
  const std::string value = spelling(key, node);
  require_valid(command, option, value);
  if (!settings.emplace(option.name, value).second) throw UsageError(option.name + " is set twice");
}

std::map<std::string, std::string> read_config(const Command& command, const std::string& path) {
  const auto located = [&](const toml::source_region& where, std::string_view cause) {
    return UsageError(fmt::format("{}, line {}: {}", path, where.begin.line, cause));
  };
  toml::table table;
  try {
    table = toml::parse(without_comments(contents(path)));
  } catch (const toml::parse_error& error) {
    throw located(error.source(), error.description());
  }
  std::map<std::string, std::string> settings;
  for (const auto& [key, node] : table) {
    try {
      add_setting(command, key.str(), node, settings);
    } catch (const UsageError& error) {
      throw located(key.source(), error.what());
    }
  }
  return settings;
}

}  // namespace

Invocation with_config(Invocation flags) {
  const std::string path = flags.value("config");
  if (!path.empty()) flags.given.merge(read_config(*flags.command, path));
  return flags;
}

Invocation with_config(const Comm& comm, Invocation flags) {
  if (flags.value("config").empty()) return flags;
  std::vector<std::string> names;
  std::vector<std::string> values;
  comm.on_root([&] {
    const Invocation whole = with_config(flags);
    for (const auto& [name, value] : whole.given) {
      names.push_back(name);
      values.push_back(value);
    }
  });
  comm.broadcast(names);
  comm.broadcast(values);
  for (std::size_t i = 0; i < names.size(); ++i) flags.given.emplace(names[i], values[i]);
  return flags;
}

}  // namespace aapdlp::cli
