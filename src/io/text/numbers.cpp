#include "io/text/numbers.h"

#include <charconv>
#include <cmath>
#include <cstdint>

#include "io/text/printable.h"
#include "io/text/words.h"
#include "model/lp.h"

namespace aapdlp::text {
namespace {

/// Most numbers in real models are short integers.
bool parse_short_integer(std::string_view digits, double& value) {
  if (digits.size() > 9) return false;
  std::int32_t sum = 0;
  for (const char digit : digits) {
    if (!is_digit(digit)) return false;
    sum = 10 * sum + (digit - '0');
  }
  value = sum;
  return true;
}

/// Tells overflow from underflow, which from_chars does not.
bool is_huge(std::string_view number) {
  const std::string_view mantissa = number.substr(0, number.find_first_of("eE"));
  const std::string_view exponent = number.substr(mantissa.size());
  double power = 0;
  for (const char c : exponent) power = is_digit(c) ? 10 * power + (c - '0') : power;
  if (exponent.find('-') != std::string_view::npos) power = -power;
  const auto point = static_cast<double>(std::min(mantissa.find('.'), mantissa.size()));
  return power + point > static_cast<double>(mantissa.find_first_of("123456789"));
}

bool parse_standard(std::string_view number, double& value) {
  const char* const end = number.data() + number.size();
  const auto [stop, fault] = std::from_chars(number.data(), end, value);
  if (stop != end) return false;
  if (fault == std::errc::result_out_of_range) value = is_huge(number) ? infinity : 0;
  return true;
}

/// 1.5D3 and 1.5+3.
bool parse_fortran(std::string_view number, double& value) {
  const std::size_t at = number.find_first_not_of("0123456789.");
  if (at == std::string_view::npos) return false;
  const bool has_letter = to_lower(number[at]) == 'd';
  if (!has_letter && !(is_sign(number[at]) && number.find('.') < at)) return false;
  std::string standard(number.substr(0, at));
  standard += 'e';
  standard += number.substr(has_letter ? at + 1 : at);
  return parse_standard(standard, value);
}

bool parse_unsigned(std::string_view word, double& value) {
  if (word.empty()) return false;
  if ((is_digit(word.front()) || word.front() == '.') &&
      (parse_short_integer(word, value) || parse_standard(word, value) ||
       parse_fortran(word, value))) {
    return true;
  }
  value = infinity;
  return is_one_of(word, {"inf", "infinity", "infty", "1.#inf", "\u221e"});
}

}  // namespace

bool parse_number(std::string_view word, double& value) {
  const bool negative = word.starts_with('-');
  if (negative || word.starts_with('+')) word.remove_prefix(1);
  if (!parse_unsigned(word, value)) return false;
  if (negative) value = -value;
  return true;
}

std::string number_fault(std::string_view word) {
  if (word.empty()) return "a number is missing";
  std::string_view magnitude = word.substr(is_sign(word.front()) ? 1 : 0);
  if (take_prefix(magnitude, "nan")) return excerpt(word) + " is not a number: NaN is refused";
  const bool has_comma = word.find(',') != std::string_view::npos;
  return excerpt(word) + " is not a number" +
         (has_comma ? ": use a decimal point and no commas" : "");
}

double as_bound(double value) {
  return std::abs(value) >= infinite_bound ? std::copysign(infinity, value) : value;
}

}  // namespace aapdlp::text
