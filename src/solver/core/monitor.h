#pragma once

#include <exception>
#include <optional>
#include <string>

#include "aapdlp/solve.h"
#include "parallel/comm.h"
#include "parallel/profile.h"

namespace aapdlp {

/// Thrown on all ranks to leave the set-up when the solve is to stop.
struct Stopped {
  Status status;
};

/// A solve's link with its caller and the clock. What a callback returns or throws on one rank is
/// kept until the next `poll`, where all ranks learn of it.
class Monitor {
 public:
  Monitor(const Comm& comm, const Callbacks& callbacks) : comm_(comm), callbacks_(callbacks) {}

  void set_time_limit(double seconds) { time_limit_ = seconds; }

  void started(std::int64_t iterations);
  void report(const Progress& progress);
  void say(Severity severity, const std::string& text);

  /// Whether this rank, on its own, sees a reason to stop.
  [[nodiscard]] bool wants_to_stop();
  /// Why all ranks are to stop, if they are. Collective, with one allreduce.
  [[nodiscard]] std::optional<Status> poll();
  /// As `poll`, but throws Stopped.
  void throw_if_stopped();

  /// Since the start, on this rank; and as all ranks agreed at the last poll.
  [[nodiscard]] double seconds() const { return clock_.seconds(); }
  [[nodiscard]] double agreed_seconds() const { return agreed_seconds_; }

  [[nodiscard]] double time_limit() const { return time_limit_; }

  /// Brings `agreed_seconds` up to date. Collective.
  void agree_on_time() { agreed_seconds_ = comm_.reduced(seconds(), Reduce::max); }

  [[nodiscard]] StageClock& clock() { return clock_; }

 private:
  template <class Call>
  void guarded(const Call& call);

  Comm comm_;
  const Callbacks& callbacks_;
  StageClock clock_;
  double time_limit_ = 0;
  double agreed_seconds_ = 0;
  bool stop_asked_ = false;
  std::exception_ptr failure_;
};

}  // namespace aapdlp
