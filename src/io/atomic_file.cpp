#include "io/atomic_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "aapdlp/error.h"

namespace aapdlp {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const std::string& path, int code) {
  throw Error(fmt::format("cannot write {}: {}", path, std::generic_category().message(code)));
}

std::optional<int> standard_stream(const std::string& path) {
  if (path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  return std::nullopt;
}

std::FILE* open_stream(const std::string& path) {
  const int descriptor = open_for_appending(path);
  if (descriptor < 0) fail(path, errno);
  if (std::FILE* const file = ::fdopen(descriptor, "w")) return file;
  const int code = errno;
  ::close(descriptor);
  fail(path, code);
}

}  // namespace

void require_writable(const std::string& path) {
  if (standard_stream(path)) return;
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) fail(path, EISDIR);
  if (fs::exists(path, ignored) && ::access(path.c_str(), W_OK) != 0) fail(path, errno);
  if (!is_stream(path)) const AtomicFile trial(path);
}

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  if (!is_stream(path_)) temporary_.emplace(path_);
  file_ = temporary_ ? std::fopen(temporary_->name().c_str(), "wxe") : open_stream(path_);
  if (file_ == nullptr) fail(path_, errno);
}

AtomicFile::~AtomicFile() {
  // The file is being abandoned, so a failure here changes nothing.
  if (file_ != nullptr) static_cast<void>(std::fclose(file_));
}

void AtomicFile::write(std::string_view bytes) {
  if (bytes.empty()) return;
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail(path_, errno);
}

void AtomicFile::commit() {
  if (temporary_ && (std::fflush(file_) != 0 || ::fsync(::fileno(file_)) != 0)) fail(path_, errno);
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail(path_, errno);
  if (temporary_) temporary_->publish();
}

bool is_stream(const std::string& path) {
  std::error_code ignored;  // a path that cannot be examined fails, by name, when it is opened
  return fs::is_other(path, ignored) || standard_stream(path);
}

int open_for_appending(const std::string& path) {
  if (const std::optional<int> stream = standard_stream(path))
    return ::fcntl(*stream, F_DUPFD_CLOEXEC, 0);
  return ::open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
}

void write_file(const std::string& path, const std::string& contents) {
  AtomicFile file(path);
  file.write(contents);
  file.commit();
}

}  // namespace aapdlp
