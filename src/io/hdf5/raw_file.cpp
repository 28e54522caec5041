#include "io/hdf5/raw_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "aapdlp/error.h"

namespace aapdlp::hdf5 {
namespace {

[[noreturn]] void throw_errno() { throw Error(std::generic_category().message(errno)); }

/// Repeats pread or pwrite until all of `bytes` have been moved.
template <class Call, class Byte>
void move_all(Call call, int descriptor, std::int64_t offset, std::span<Byte> bytes) {
  constexpr std::size_t largest_call = std::size_t{1} << 30U;
  while (!bytes.empty()) {
    const ssize_t moved =
        call(descriptor, bytes.data(), std::min(bytes.size(), largest_call), offset);
    if (moved < 0 && errno == EINTR) continue;
    if (moved < 0) throw_errno();
    if (moved == 0) throw Error("the file ends too soon");
    bytes = bytes.subspan(moved);
    offset += moved;
  }
}

}  // namespace

RawFile::RawFile(const std::string& path, int flags)
    : descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw_errno();
}

RawFile::~RawFile() {
  // The file was only read or is being abandoned, so a failure here changes nothing.
  if (descriptor_ >= 0) ::close(descriptor_);
}

std::int64_t RawFile::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) throw_errno();
  return status.st_size;
}

void RawFile::read(std::int64_t offset, std::span<std::byte> bytes) const {
  move_all(::pread, descriptor_, offset, bytes);
}

void RawFile::write(std::int64_t offset, std::span<const std::byte> bytes) const {
  move_all(::pwrite, descriptor_, offset, bytes);
}

void RawFile::sync_and_close() {
  if (::fsync(descriptor_) != 0 || ::close(std::exchange(descriptor_, -1)) != 0) throw_errno();
}

}  // namespace aapdlp::hdf5
