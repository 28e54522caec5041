#pragma once

#include <string>
#include <string_view>

namespace aapdlp::text {

/// Sets `value` to the double nearest to the whole of `word`, if that is a number. Exponents may be
/// written with E or D or, after a decimal point, with a sign alone. NaN is not a number.
[[nodiscard]] bool parse_number(std::string_view word, double& value);

/// Why `parse_number` refused `word`, for a message.
[[nodiscard]] std::string number_fault(std::string_view word);

/// `value` as a bound: infinite if it is `infinite_bound` or more in size.
[[nodiscard]] double as_bound(double value);

}  // namespace aapdlp::text
