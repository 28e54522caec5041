#include "cli/ampl_options.h"

#include <fmt/format.h>

#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "aapdlp/error.h"
#include "cli/own_ranks.h"
#include "cli/quoted_words.h"
#include "io/text/words.h"

namespace aapdlp::cli {
namespace {

using Words = std::span<const std::string>;

struct Setting {
  std::string name;
  std::optional<std::string> value;
};

/// Blanks may stand on either side of the = sign, or in its place.
Setting take_setting(Words& words) {
  const auto take = [&words] { return std::exchange(words, words.subspan(1)).front(); };
  std::string text = take();
  if (text.find('=') == std::string::npos && !words.empty() && words.front().starts_with('=')) {
    text += take();
  }
  const std::size_t sign = text.find('=');
  Setting setting{text.substr(0, sign), std::nullopt};
  if (sign != std::string::npos) setting.value = text.substr(sign + 1);
  const bool value_follows = !words.empty() && words.front().find('=') == std::string::npos;
  if (setting.value.value_or("").empty() && value_follows) setting.value = take();
  return setting;
}

/// Python writes True, Julia true, and AMPL's users 1.
std::string on_or_off(std::string_view name, std::string_view value) {
  if (text::is_one_of(value, {"on", "true", "1"})) return "on";
  if (text::is_one_of(value, {"off", "false", "0"})) return "off";
  throw UsageError(fmt::format("{} takes 1 or 0, not '{}'", name, value));
}

void apply_setting(const Setting& setting, AmplRequest& request) {
  const auto value = [&setting] {
    if (!setting.value) throw UsageError(setting.name + " needs a value, as in name=value");
    return *setting.value;
  };
  if (setting.name == "ranks" || setting.name == "threads") {
    request.ranks = rank_count(setting.name, value());
  } else if (setting.name == "relax") {
    request.relax = on_or_off(setting.name, value()) == "on";
  } else {
    const Command& solve = *request.solve.command;
    const OptionInfo& option = solve.option(setting.name);
    const bool is_flag = option.kind == OptionInfo::Kind::flag;
    const std::string text = is_flag ? on_or_off(option.name, value()) : value();
    require_valid(solve, option, text);
    request.solve.given[option.name] = text;
  }
}

}  // namespace

bool is_ampl_call(const std::vector<std::string>& arguments) {
  return arguments.size() >= 2 && arguments[1] == "-AMPL";
}

std::vector<std::string> with_ampl_variable(std::vector<std::string> arguments) {
  const std::vector<std::string> words = words_of_variable("aapdlp_options");
  arguments.insert(arguments.begin() + 2, words.begin(), words.end());
  return arguments;
}

AmplRequest parse_ampl_call(const std::vector<std::string>& arguments) {
  AmplRequest request;
  std::string stub = arguments.front();
  request.gave_extension = stub.ends_with(".nl");
  if (request.gave_extension) stub.erase(stub.rfind('.'));
  request.solve.command = &command_named("solve");
  request.solve.operands = {stub + ".nl"};
  request.answer = stub + ".sol";
  for (Words words = Words(arguments).subspan(2); !words.empty();) {
    apply_setting(take_setting(words), request);
  }
  return request;
}

}  // namespace aapdlp::cli
