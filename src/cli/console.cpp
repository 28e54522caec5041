#include "cli/console.h"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "aapdlp/error.h"
#include "io/text/printable.h"

namespace aapdlp::cli {
namespace {

int output_failure = 0;  // the errno of the last line that standard output refused

void print(std::FILE* stream, std::string_view prefix, std::string_view text) {
  const std::string line = fmt::format("{}{}\n", prefix, printable(text));
  const bool arrived = std::fputs(line.c_str(), stream) != EOF && std::fflush(stream) == 0;
  if (!arrived && stream == stdout) output_failure = errno;
}

}  // namespace

void Console::line(std::string_view text) const {
  if (root_ && !quiet_) print(stdout, "", text);
}

void Console::field(std::string_view label, std::string_view value) const {
  line(fmt::format("{:<19} {}", label, value));
}

void Console::warn(std::string_view text) const {
  if (root_) print(stderr, "aapdlp: warning: ", text);
}

void Console::warn(const std::vector<std::string>& texts) const {
  for (const std::string& text : texts) warn(text);
}

void print_error(std::string_view text) { print(stderr, "aapdlp: error: ", text); }

void require_output_arrived() {
  if (output_failure == 0 || output_failure == EPIPE) return;
  throw Error("cannot write standard output: " + std::generic_category().message(output_failure));
}

}  // namespace aapdlp::cli
