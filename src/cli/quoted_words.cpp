#include "cli/quoted_words.h"

#include <fmt/format.h>

#include <cstdlib>
#include <string_view>

#include "aapdlp/error.h"
#include "io/text/words.h"

namespace aapdlp::cli {

std::vector<std::string> words_of_variable(const char* name) {
  const char* const value = std::getenv(name);
  std::vector<std::string> words;
  bool in_word = false;
  char open_quote = 0;
  for (const char c : std::string_view(value == nullptr ? "" : value)) {
    if (open_quote == 0 && text::is_blank(c)) {
      in_word = false;
      continue;
    }
    if (!in_word) words.emplace_back();
    in_word = true;
    if (c == open_quote) {
      open_quote = 0;
    } else if (open_quote == 0 && (c == '"' || c == '\'')) {
      open_quote = c;
    } else {
      words.back() += c;
    }
  }
  if (open_quote != 0) throw UsageError(fmt::format("{} has a quote that is not closed", name));
  return words;
}

}  // namespace aapdlp::cli
