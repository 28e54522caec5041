#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aapdlp {

/// The candidate that the fewest edits turn `name` into. There must be a candidate.
[[nodiscard]] std::string nearest_name(std::string_view name,
                                       const std::vector<std::string>& candidates);

}  // namespace aapdlp
