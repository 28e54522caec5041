#include "io/claim.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <system_error>
#include <utility>

#include "io/process_mark.h"

namespace aapdlp {
namespace {

constexpr std::chrono::milliseconds between_looks{50};

std::string this_process_in_words() {
  std::array<char, 256> host{};
  const bool named = ::gethostname(host.data(), host.size() - 1) == 0;
  const char* const job = std::getenv("SLURM_JOB_ID");
  return fmt::format("process {} on {}{}", ::getpid(), named ? host.data() : "an unnamed host",
                     job == nullptr ? "" : fmt::format(", in SLURM job {}", job));
}

std::string first_bytes(std::istream& file) {
  std::string text(512, '\0');
  file.read(text.data(), std::ssize(text));
  text.resize(file.gcount());
  return text;
}

/// Nothing if the file cannot be opened. Opening it anew makes an NFS client ask its server.
std::optional<std::string> read_claim(const std::string& path) {
  std::ifstream file(path);
  return file ? std::optional(first_bytes(file)) : std::nullopt;
}

/// Changes when the file is written or replaced, and is empty if there is none. It too opens the
/// file, since an NFS client answers a plain stat from its cache.
std::string stamp_of(const std::string& path) {
  const int file = ::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  struct stat status {};
  const bool found = (file >= 0 ? ::fstat(file, &status) : ::stat(path.c_str(), &status)) == 0;
  if (file >= 0) ::close(file);
  if (!found) return "";
  return fmt::format("{} {} {}.{}", status.st_ino, status.st_size, status.st_mtim.tv_sec,
                     status.st_mtim.tv_nsec);
}

std::string line_of(const std::string& text, int number) {
  std::istringstream lines(text);
  std::string line;
  while (number-- > 0) {
    if (!std::getline(lines, line)) return "";
  }
  return line;
}

}  // namespace

Claim::Claim(std::string path, const ClaimTiming& timing)
    : path_(std::move(path)),
      file_(path_ + ".lock"),
      timing_(timing),
      holder_(new_process_mark() + '\n' + this_process_in_words() + '\n') {
  if (!create()) {
    do {
      remove_once_lapsed();
    } while (!create());
    // Two runs may have found the old claim dead at once, and the slower removed the faster's.
    std::this_thread::sleep_for(between_looks);
  }
  own_stamp_ = stamp_of(path_);
  confirm();
  renewer_ = std::thread([this] { keep_renewing(); });
}

Claim::~Claim() {
  {
    const std::scoped_lock lock(mutex_);
    released_ = true;
  }
  release_.notify_one();
  renewer_.join();
  // One that stays is found to be dead by the next run.
  if (read_claim(file_).value_or("").starts_with(holder_)) ::unlink(file_.c_str());
}

void Claim::require_held() {
  const std::scoped_lock lock(mutex_);
  confirm();
}

void Claim::confirm() {
  // The stamp is taken first, so that it is ours if the claim still is.
  const std::string stamp = stamp_of(path_);
  std::optional<std::string> claim = read_claim(file_);
  if (!claim) {
    // A user has deleted it, or a successor has come and gone. Only the file can tell which.
    const std::string now = stamp_of(path_);
    if (on_disk_ && !now.empty() && now != own_stamp_) {
      throw ClaimedElsewhere(
          fmt::format("another run has taken over {}, so this one leaves it alone", path_));
    }
    try {
      if (!create()) claim = read_claim(file_);
    } catch (const Error&) {
      return;  // nor can another run make a claim in this folder
    }
  }
  if (claim && !claim->starts_with(holder_)) refuse(*claim);
  own_stamp_ = stamp;
}

/// False if there is a claim already.
bool Claim::create() {
  std::FILE* const file = std::fopen(file_.c_str(), "wxe");
  if (file == nullptr && errno == EEXIST) return false;
  if (file == nullptr) {
    throw Error(fmt::format("cannot write {}: {}", file_, std::generic_category().message(errno)));
  }
  const bool written = std::fputs(holder_.c_str(), file) != EOF;
  // A full disk is no reason not to solve, so the run then goes on without a claim.
  on_disk_ = std::fclose(file) == 0 && written;
  if (!on_disk_) ::unlink(file_.c_str());
  return true;
}

/// Returns when the present claim is gone, and throws if its holder shows that it is alive.
void Claim::remove_once_lapsed() const {
  const auto start = std::chrono::steady_clock::now();
  const std::optional<std::string> first = read_claim(file_);
  for (;; std::this_thread::sleep_for(between_looks)) {
    const std::optional<std::string> claim = read_claim(file_);
    std::error_code ignored;
    if (!claim && !exists(std::filesystem::symlink_status(file_, ignored))) return;
    const auto waited = std::chrono::steady_clock::now() - start;
    const Liveness holder = liveness_of(line_of(claim.value_or(""), 1));
    if (holder == Liveness::ended) break;
    if (holder == Liveness::running || claim != first) {
      if (waited >= timing_.grace) refuse(claim.value_or(""));
    } else if (waited >= timing_.silence) {
      break;
    }
  }
  if (::unlink(file_.c_str()) == 0 || errno == ENOENT) return;
  throw Error(fmt::format("cannot remove {}: {}", file_, std::generic_category().message(errno)));
}

void Claim::keep_renewing() {
  std::unique_lock lock(mutex_);
  for (std::int64_t count = 1; !release_.wait_for(lock, timing_.renewal, [&] { return released_; });
       ++count) {
    // A renewal that fails is made up for by the next.
    try {
      confirm();
      std::fstream file(file_, std::ios::in | std::ios::out);
      if (!first_bytes(file).starts_with(holder_)) continue;
      file.clear();
      file.seekp(std::ssize(holder_)) << count << '\n';
    } catch (const std::exception&) {
      continue;
    }
  }
}

void Claim::refuse(const std::string& claim) const {
  const std::string holder = line_of(claim, 2);
  throw ClaimedElsewhere(
      fmt::format("{} is in use by another run ({}); stop that one, or name another file", path_,
                  holder.empty() ? "see " + file_ : holder));
}

}  // namespace aapdlp
