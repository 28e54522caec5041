#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parallel/comm.h"

namespace aapdlp::cli {

/// The terminal, as rank 0 sees it; on other ranks nothing is printed. Each line is made
/// printable and flushed. Printing never throws, so a closed pipe cannot end a solve.
class Console {
 public:
  explicit Console(const Comm& comm, bool quiet = false) : root_(comm.is_root()), quiet_(quiet) {}

  /// To standard output, unless quiet.
  void line(std::string_view text = "") const;
  /// A line whose value is aligned with those of other fields.
  void field(std::string_view label, std::string_view value) const;
  /// To standard error, even when quiet.
  void warn(std::string_view text) const;
  void warn(const std::vector<std::string>& texts) const;

 private:
  bool root_;
  bool quiet_;
};

/// "aapdlp: error: ..." on standard error, from whichever rank calls it.
void print_error(std::string_view text);

/// For commands whose result is what they print: throws Error if some of it was lost, unless the
/// reader simply stopped reading. Not collective.
void require_output_arrived();

}  // namespace aapdlp::cli
