#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/atomic_file.h"
#include "io/text/codec.h"

namespace aapdlp::text {

/// Text on its way to a file that appears, whole, at `commit`.
class Output {
 public:
  Output(const std::string& path, Compression compression);

  Output& operator<<(std::string_view text);
  /// The shortest decimal that reads back as `value`.
  Output& operator<<(double value);
  /// `text`, then blanks up to `width`.
  Output& padded(std::string_view text, std::size_t width);
  void end_line();
  [[nodiscard]] std::size_t line_length() const { return buffer_.size() - line_start_; }

  void commit();

 private:
  void flush(bool last);

  AtomicFile file_;
  std::unique_ptr<Codec> codec_;
  std::string buffer_, packed_;
  std::size_t line_start_ = 0;
};

}  // namespace aapdlp::text
