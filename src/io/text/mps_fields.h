#pragma once

#include <array>
#include <string_view>

namespace aapdlp::text {

/// The parts of an MPS data line, under the names that they have in fixed format. What the line
/// lacks is empty.
struct MpsFields {
  struct Entry {
    std::string_view name, number;
  };
  std::string_view code;         ///< the kind of a row or a bound
  std::string_view owner;        ///< the row declared, the column, or the set
  std::array<Entry, 2> entries;  ///< rows and their values, or a column and its bound
  std::string_view rest;         ///< what follows the last field
};

/// Splits by position, counted in bytes or else in UTF-8 characters. False if there is text
/// between the fields. A number that ends its line may be of any length.
[[nodiscard]] bool split_fixed(std::string_view line, MpsFields& fields);

/// Splits at blanks a line that does or does not have each of the first two fields.
[[nodiscard]] MpsFields split_free(std::string_view line, bool has_code, bool has_owner);

}  // namespace aapdlp::text
