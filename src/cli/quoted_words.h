#pragma once

#include <string>
#include <vector>

namespace aapdlp::cli {

/// The words of an environment variable, split at blanks outside single and double quotes, which
/// are dropped. None if it is not set. Throws UsageError for a quote that is not closed.
[[nodiscard]] std::vector<std::string> words_of_variable(const char* name);

}  // namespace aapdlp::cli
