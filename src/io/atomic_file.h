#pragma once

#include <cstdio>
#include <optional>
#include <string>
#include <string_view>

#include "io/temporary_name.h"

// Output files that appear whole or not at all. Nothing here communicates; failures are Errors
// that name the path and the cause.

namespace aapdlp {

/// Throws unless a file can be made at `path`. It leaves nothing behind, and `path` as it is.
void require_writable(const std::string& path);

/// A file that takes its name at `commit`, and is removed if that never comes. A path that is a
/// device or a pipe, such as /dev/stdout, is written in place.
class AtomicFile {
 public:
  explicit AtomicFile(std::string path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes);
  void commit();

 private:
  std::string path_;
  std::optional<TemporaryName> temporary_;  // none when writing in place
  std::FILE* file_ = nullptr;
};

/// Whether `path` is a pipe, a device or a standard stream, which cannot be read back or cut.
[[nodiscard]] bool is_stream(const std::string& path);

/// A new descriptor that writes at the end of `path`, or -1 with errno set. /dev/stdout and
/// /dev/stderr mean the process's own streams, as in a shell: those files may be missing, and
/// cannot be opened if the stream is a socket or another user's pipe.
[[nodiscard]] int open_for_appending(const std::string& path);

/// The file appears whole or not at all.
void write_file(const std::string& path, const std::string& contents);

}  // namespace aapdlp
