#pragma once

#include <bit>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.h"

namespace aapdlp::text {

/// The fields of an .nl file, which are words on lines until `begin_binary`, and bytes after it.
/// Every fault, an early end too, is an Error that gives the file and the line or the byte.
class NlScanner {
 public:
  /// `name` stands for the source in messages.
  NlScanner(std::unique_ptr<Source> raw, std::string_view name);

  void begin_binary(std::endian order) { order_ = order; }

  /// Between lines: whether nothing but blanks is left.
  [[nodiscard]] bool at_end();
  /// In text: whether the line has another field.
  [[nodiscard]] bool has_field();

  /// The character that starts a segment, an expression or a pair of bounds.
  char key();
  /// Of `bytes` bytes, 2 or 4, in a binary file.
  std::int64_t integer(std::size_t bytes = 4);
  /// An integer from 0 to `most`. `what` names it in a message.
  std::int64_t up_to(std::int64_t most, std::string_view what);
  /// Never NaN.
  double real();
  /// It lasts until the next field is read.
  std::string_view name();
  /// Passes over a comment and the line's end.
  void end_line();

  [[noreturn]] void fail(std::string_view cause);
  /// For a fault that belongs to no one place.
  [[noreturn]] void fail_file(std::string_view cause) const;

 private:
  bool has_byte() { return next_ < end_ || refill(); }
  bool refill();
  char peek();
  char take();
  std::string_view word();
  std::uint64_t binary(std::size_t bytes);

  std::string name_;
  std::unique_ptr<Source> source_;
  std::vector<char> buffer_;
  std::size_t next_ = 0, end_ = 0;
  std::uint64_t bytes_before_buffer_ = 0;
  std::int64_t line_ = 1;
  std::optional<std::endian> order_;  // none in text
  std::string word_;
};

}  // namespace aapdlp::text
