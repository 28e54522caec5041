#include "report/log.h"

#include <fmt/format.h>

#include <algorithm>

#include "io/text/printable.h"

namespace aapdlp {

void Log::line(std::string_view text) const {
  if (sink_) sink_(Severity::info, printable(text));
}

void Log::field(std::string_view label, std::string_view value) const {
  line(fmt::format("{:<19} {}", label, value));
}

void Log::table(std::vector<std::vector<std::string>> rows) const {
  if (rows.empty()) return;
  std::vector<std::size_t> widths(rows.front().size());
  for (std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < widths.size(); ++i) {
      row[i] = printable(row[i]);
      widths[i] = std::max(widths[i], row[i].size());
    }
  }
  line();
  for (const std::vector<std::string>& row : rows) {
    std::string text;
    for (std::size_t i = 0; i < widths.size(); ++i)
      text += fmt::format("{:<{}}  ", row[i], widths[i]);
    line(text.erase(text.find_last_not_of(' ') + 1));
  }
}

void Log::warn(std::string_view text) const {
  if (sink_) sink_(Severity::warning, printable(text));
}

void Log::warn(const std::vector<std::string>& texts) const {
  for (const std::string& text : texts) warn(text);
}

}  // namespace aapdlp
