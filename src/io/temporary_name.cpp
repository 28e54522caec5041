#include "io/temporary_name.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <system_error>
#include <utility>

#include "aapdlp/error.h"
#include "io/atomic_file.h"
#include "io/process_mark.h"

namespace aapdlp {
namespace {

using Path = std::filesystem::path;

Path folder_of(const Path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

/// What comes before the mark. A long name is cut, between characters, to leave room for it.
std::string stem_of(const Path& path) {
  constexpr std::size_t longest = 180;
  std::string name = path.filename();
  if (name.size() > longest) {
    std::size_t length = longest;
    while (length > 0 && (static_cast<unsigned char>(name[length]) & 0xc0U) == 0x80) --length;
    name = fmt::format("{}{:x}", name.substr(0, length), std::hash<std::string>()(name));
  }
  return name + ".tmp-";
}

/// A file that cannot be listed or removed stays, and costs only its room.
void remove_temporaries_if(const Path& path,
                           const std::function<bool(const Path&, const std::string&)>& is_dead) {
  const std::string stem = stem_of(path);
  std::error_code failure;
  for (std::filesystem::directory_iterator entry(folder_of(path), failure), end; entry != end;
       entry.increment(failure)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(stem)) continue;
    const std::string mark = name.substr(stem.size());
    if (is_process_mark(mark) && is_dead(entry->path(), mark)) ::unlink(entry->path().c_str());
  }
}

bool is_abandoned(const Path& file, const std::string& mark) {
  const Liveness writer = liveness_of(mark);
  if (writer != Liveness::unknown) return writer == Liveness::ended;
  std::error_code failure;
  const auto changed = std::filesystem::last_write_time(file, failure);
  return !failure && decltype(changed)::clock::now() - changed > std::chrono::hours(1);
}

}  // namespace

TemporaryName::TemporaryName(std::string path)
    : path_(std::move(path)),
      name_(Path(path_).replace_filename(stem_of(path_) + new_process_mark())) {
  // Renaming would put a plain file in the place of the device.
  if (is_stream(path_))
    throw Error(fmt::format("cannot write {}: this format needs a file, not a stream", path_));
  remove_temporaries_if(path_, is_abandoned);
}

TemporaryName::~TemporaryName() { ::unlink(name_.c_str()); }

void TemporaryName::publish() const {
  if (std::rename(name_.c_str(), path_.c_str()) != 0) {
    throw Error(fmt::format("cannot write {}: {}", path_, std::generic_category().message(errno)));
  }
  // Some file systems cannot sync a folder, and the file is whole either way.
  const int folder = ::open(folder_of(path_).c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  ::fsync(folder);
  ::close(folder);
}

void remove_temporaries(const std::string& path) {
  remove_temporaries_if(path, [](const Path&, const std::string&) { return true; });
  ::unlink((path + ".tmp").c_str());  // the name that version 0.1 used
}

}  // namespace aapdlp
