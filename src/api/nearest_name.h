#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aapdlp {

/// What to add to the message that there is no option `name`, from "; " on: a pointer to ranks if
/// it asks for those or for threads, or else the nearest option if that is near, or else nothing.
[[nodiscard]] std::string option_hint(std::string_view name,
                                      const std::vector<std::string>& options);

}  // namespace aapdlp
