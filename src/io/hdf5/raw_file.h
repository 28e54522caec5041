#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

namespace aapdlp::hdf5 {

/// A file read or written at given offsets, without locks. A failure is an Error that gives the
/// cause alone, for the caller to add the path.
class RawFile {
 public:
  /// `flags` are those of open(2).
  RawFile(const std::string& path, int flags);
  RawFile(const RawFile&) = delete;
  RawFile& operator=(const RawFile&) = delete;
  ~RawFile();

  [[nodiscard]] std::int64_t size() const;
  void read(std::int64_t offset, std::span<std::byte> bytes) const;
  void write(std::int64_t offset, std::span<const std::byte> bytes) const;
  /// Network file systems may report a failed write only here.
  void sync_and_close();

 private:
  int descriptor_;
};

}  // namespace aapdlp::hdf5
