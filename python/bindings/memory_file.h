#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <string>

namespace aapdlp::python {

/// A file on no disk, which no way of ending the process leaves behind.
class MemoryFile {
 public:
  MemoryFile() : descriptor_(::memfd_create("aapdlp", MFD_CLOEXEC)) {}
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
  }

  /// Empty if the system gives no such file.
  [[nodiscard]] std::string path() const {
    const std::string link = "/proc/self/fd/" + std::to_string(descriptor_);
    return ::access(link.c_str(), W_OK) == 0 ? link : "";
  }

  [[nodiscard]] std::string text() const {
    std::ostringstream text;
    text << std::ifstream(path()).rdbuf();
    return text.str();
  }

 private:
  int descriptor_;
};

}  // namespace aapdlp::python
