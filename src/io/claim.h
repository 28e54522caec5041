#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "aapdlp/error.h"

namespace aapdlp {

struct ClaimTiming {
  using Duration = std::chrono::milliseconds;

  Duration renewal{2000};   ///< how often the holder rewrites its claim
  Duration grace{2000};     ///< how long a live holder, which may be just ending, is waited for
  Duration silence{15000};  ///< after this long unchanged, a claim from another host has lapsed
};

/// Another run holds the claim, or has held it since this one did.
class ClaimedElsewhere : public Error {
 public:
  using Error::Error;
};

/// One process's sole right to write `path`, held in the file PATH.lock while this object lives.
///
/// It uses no file locks, which cluster file systems may refuse or keep within one node, and it
/// compares no clocks. A holder on this host is looked up by its process id. For other hosts, a
/// thread of the holder keeps rewriting the file. Nothing here communicates.
class Claim {
 public:
  /// Takes over a dead run's claim. Throws ClaimedElsewhere, naming the holder of a live one.
  explicit Claim(std::string path, const ClaimTiming& timing = {});
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim();

  /// Throws ClaimedElsewhere if another run has taken over, as it may while this one is suspended,
  /// even if that run has ended since. A claim that is gone is made again, unless `path` has been
  /// written since the last call or renewal.
  void require_held();

 private:
  [[nodiscard]] bool create();
  void confirm();
  void remove_once_lapsed() const;
  void keep_renewing();
  [[noreturn]] void refuse(const std::string& claim) const;

  std::string path_;
  std::string file_;
  ClaimTiming timing_;
  std::string holder_;     // the first two lines of the file: our mark, and who we are in words
  std::mutex mutex_;       // for all below
  bool on_disk_ = false;   // false if the disk had no room for the claim
  std::string own_stamp_;  // of `path` when the claim was last found to be ours
  std::condition_variable release_;
  bool released_ = false;
  std::thread renewer_;
};

}  // namespace aapdlp
