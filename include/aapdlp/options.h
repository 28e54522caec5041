#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace aapdlp {

/// One row of the option table, which also gives the flags, the config keys and the manual.
struct OptionInfo {
  enum class Kind { flag, integer, real, choice, path };  ///< a flag is "on" or "off"

  std::string name;  ///< as on the command line, without the dashes: "time-limit"
  Kind kind = Kind::real;
  std::string group;  ///< the heading that it is listed under
  std::string default_value;
  std::vector<std::string> choices;  ///< for Kind::choice
  std::string help;
};

/// The options of a solve, by name. Those of rank 0 hold for all ranks.
class Options {
 public:
  /// Throws UsageError for an unknown name (naming a real one, if one is near) or a bad value.
  /// An underscore in a name counts as a dash.
  Options& set(std::string_view name, std::string_view value);
  Options& set(std::string_view name, double value);

  /// The value in force: the one set, or else the default for the method chosen.
  [[nodiscard]] std::string get(std::string_view name) const;
  [[nodiscard]] bool is_set(std::string_view name) const;

  [[nodiscard]] static const std::vector<OptionInfo>& table();

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace aapdlp
