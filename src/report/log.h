#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "aapdlp/solve.h"

namespace aapdlp {

/// Where the lines of a log go. Each reaches the sink whole, made printable and without a newline.
/// A Log without a sink drops them.
class Log {
 public:
  using Sink = std::function<void(Severity, std::string_view)>;

  explicit Log(Sink sink = {}) : sink_(std::move(sink)) {}

  void line(std::string_view text = "") const;
  /// A line whose value is aligned with those of other fields.
  void field(std::string_view label, std::string_view value) const;
  /// After an empty line, with the cells of each column aligned. An empty table prints nothing.
  void table(std::vector<std::vector<std::string>> rows) const;
  void warn(std::string_view text) const;
  void warn(const std::vector<std::string>& texts) const;

 private:
  Sink sink_;
};

}  // namespace aapdlp
