#pragma once

#include <optional>

#include "aapdlp/solve.h"
#include "cli/console.h"

namespace aapdlp::cli {

/// The table in the middle of the log: the first check, a row a second or so, and the last check.
class ProgressLog {
 public:
  explicit ProgressLog(const Console& console) : console_(console) {}

  void add(const Progress& progress);
  void finish();

 private:
  void print(const Progress& progress);

  Console console_;
  std::optional<Progress> unprinted_;
  double next_row_at_ = 0;
  int rows_ = 0;
};

}  // namespace aapdlp::cli
