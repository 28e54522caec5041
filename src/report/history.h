#pragma once

#include <cstdint>
#include <string>

#include "aapdlp/solve.h"
#include "parallel/stopwatch.h"
#include "report/trace.h"

// The CSV file of --history: a header, then a row for each check. The header stands for the
// format's version: columns are only ever added, and are read by name. Version 2 added the last
// four. Nothing here communicates.

namespace aapdlp {

/// Records a run's checks in a Trace and, if there is a path, in a file. A failure to write does
/// not end the solve: it ends the writing, and `close` throws it.
class History {
 public:
  explicit History(std::string path);
  History(const History&) = delete;
  History& operator=(const History&) = delete;
  ~History();

  /// The first call to touch the file. After a resume it keeps the whole rows up to that
  /// iteration, and drops those that the run is about to repeat. Such a file keeps its version.
  void begin(std::int64_t resumed_from);
  /// Ignores a check that is no further on than the last one. The row is written at once.
  void add(const Progress& progress);
  void close();

  [[nodiscard]] const Trace& trace() const { return trace_; }

 private:
  void keep_rows_up_to(std::int64_t iteration);
  void append(const std::string& line);

  std::string path_;
  Trace trace_;
  int version_;
  int descriptor_ = -1;
  int failure_ = 0;        // an errno
  std::int64_t size_ = 0;  // of the whole lines in the file
  Stopwatch since_sync_;
};

/// Throws Error, with the line and the cause, for a file that is not a history. A torn last row,
/// as a running or killed solve may leave, is left out.
[[nodiscard]] Trace read_history(const std::string& path);

}  // namespace aapdlp
