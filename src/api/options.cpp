#include "aapdlp/options.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <type_traits>

#include "aapdlp/error.h"
#include "api/nearest_name.h"
#include "api/option_table.h"
#include "io/text/printable.h"

namespace aapdlp {
namespace {

using Kind = OptionInfo::Kind;

const OptionRow& row_named(std::string_view name) {
  std::string dashed(name);
  std::ranges::replace(dashed, '_', '-');
  for (const OptionRow& row : option_rows()) {
    if (row.info.name == dashed) return row;
  }
  std::vector<std::string> names;
  for (const OptionRow& row : option_rows()) names.push_back(row.info.name);
  throw UsageError(fmt::format("unknown option '{}'{}", printable(name), option_hint(name, names)));
}

std::optional<double> number_in(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (fault != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

bool contains(const Interval& range, double number) {
  return (range.takes_least ? number >= range.least : number > range.least) &&
         (range.takes_most ? number <= range.most : number < range.most);
}

/// The value in one spelling, so that equal values compare equal; nothing if it is no value.
std::optional<std::string> canonical(const OptionRow& row, std::string_view value) {
  const Kind kind = row.info.kind;
  if (kind == Kind::path) return std::string(value);
  if (kind == Kind::flag) {
    if (value == "on" || value == "true" || value == "1") return "on";
    if (value == "off" || value == "false" || value == "0") return "off";
    return std::nullopt;
  }
  if (kind == Kind::choice) {
    if (std::ranges::count(row.info.choices, value) == 0) return std::nullopt;
    return std::string(value);
  }
  const std::optional<double> number = number_in(value);
  if (!number || !contains(row.range, *number)) return std::nullopt;
  if (kind == Kind::real) return fmt::format("{}", *number);
  if (*number != std::floor(*number)) return std::nullopt;
  return *number < 1e18 ? fmt::format("{:.0f}", *number) : "inf";
}

std::string what_it_takes(const OptionRow& row) {
  if (row.info.kind == Kind::flag) return "on or off";
  if (row.info.kind == Kind::choice) {
    std::string list;
    for (const std::string& choice : row.info.choices) list += (list.empty() ? "" : ", ") + choice;
    return "one of " + list;
  }
  const Interval& range = row.range;
  return fmt::format("a {}number {} {}{}", row.info.kind == Kind::integer ? "whole " : "",
                     range.takes_least ? "of at least" : "above", range.least,
                     range.most < infinity ? fmt::format(" and at most {}", range.most) : "");
}

}  // namespace

Options& Options::set(std::string_view name, std::string_view value) {
  const OptionRow& row = row_named(name);
  const std::optional<std::string> text = canonical(row, value);
  if (!text) {
    throw UsageError(fmt::format("option {} takes {}, not '{}'", row.info.name, what_it_takes(row),
                                 printable(value)));
  }
  values_[row.info.name] = *text;
  return *this;
}

Options& Options::set(std::string_view name, double value) {
  return set(name, fmt::format("{}", value));
}

std::string Options::get(std::string_view name) const {
  const OptionRow& row = row_named(name);
  if (const auto given = values_.find(row.info.name); given != values_.end()) return given->second;
  const auto method = values_.find("method");
  const auto special = method == values_.end() ? row.default_for_method.end()
                                               : row.default_for_method.find(method->second);
  return canonical(row, special != row.default_for_method.end() ? special->second
                                                                : row.info.default_value)
      .value();
}

bool Options::is_set(std::string_view name) const {
  return values_.contains(row_named(name).info.name);
}

const std::vector<OptionInfo>& Options::table() {
  static const std::vector<OptionInfo> infos = [] {
    std::vector<OptionInfo> all;
    for (const OptionRow& row : option_rows()) all.push_back(row.info);
    return all;
  }();
  return infos;
}

Settings settings_of(const Options& options) {
  Settings settings;
  for (const OptionRow& row : option_rows()) {
    const std::string text = options.get(row.info.name);
    std::visit(
        [&]<class Value>(Value Settings::*field) {
          if constexpr (std::is_same_v<Value, std::string>) {
            settings.*field = text;
          } else if constexpr (std::is_same_v<Value, bool>) {
            settings.*field = text == "on";
          } else if (std::is_integral_v<Value> && text == "inf") {
            settings.*field = std::numeric_limits<Value>::max();
          } else {
            settings.*field = static_cast<Value>(number_in(text).value());
          }
        },
        row.field);
  }
  return settings;
}

}  // namespace aapdlp
