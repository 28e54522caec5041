#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace aapdlp::text {

/// Bytes that can be read once, in order. Failures are StreamFaults.
class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  /// Fills the front of `buffer` and returns how much of it: 0 only at the end.
  virtual std::size_t read(std::span<char> buffer) = 0;

  /// Reads on to the end, or for about `bytes`, if that would test a checksum.
  virtual void verify(std::size_t /*bytes*/) {}
};

/// A file, or standard input for "-". Throws Error if it cannot be opened.
[[nodiscard]] std::unique_ptr<Source> open_file(const std::string& path);

/// `bytes` must outlive the result.
[[nodiscard]] std::unique_ptr<Source> open_memory(std::string_view bytes);

/// `raw` without its compression and byte-order mark, and with UTF-16 or UTF-32 made UTF-8. All
/// are told by content.
[[nodiscard]] std::unique_ptr<Source> decoded(std::unique_ptr<Source> raw);

}  // namespace aapdlp::text
