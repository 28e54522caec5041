#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace aapdlp::cli {

/// A command that runs in a session of its own, out of reach of the terminal's Ctrl-C. It gets TERM
/// if this object or this process ends first. It shares our standard output, and its error stream
/// comes to us.
class ChildProcess {
 public:
  using LineSink = std::function<void(std::string_view)>;

  /// Its standard input is ours if it `shares_input`, and else stays open and empty. A command that
  /// cannot be run says so in the program's own form, and ends.
  ChildProcess(std::vector<std::string> command, bool shares_input);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Waits for a moment, and passes on the lines of its error stream, with their ends. False once
  /// it has ended and all have been passed on.
  bool runs_on(const LineSink& sink);

  void send(int signal) const;
  void close_input() { input_.close(); }

  /// After its end: "exit code 1" or "signal 9".
  [[nodiscard]] std::string ending() const;

 private:
  /// The ends of a pipe, which no command that is run inherits.
  struct Pipe {
    Pipe();
    Pipe(const Pipe&) = delete;
    Pipe& operator=(const Pipe&) = delete;
    ~Pipe() { close(); }
    void close();

    int out = -1, in = -1;
  };

  bool read_errors(int wait_ms, const LineSink& sink);

  Pipe input_, errors_;
  pid_t id_ = -1;
  std::optional<int> status_;  // once it has ended
  std::string unfinished_line_;
};

}  // namespace aapdlp::cli
