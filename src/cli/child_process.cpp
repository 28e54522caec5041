#include "cli/child_process.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>

#include "cli/console.h"

namespace aapdlp::cli {
namespace {

[[noreturn]] void fail_in_system(const char* what) {
  throw std::system_error(errno, std::generic_category(), what);
}

}  // namespace

ChildProcess::Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail_in_system("cannot make a pipe");
  out = ends[0];
  in = ends[1];
}

void ChildProcess::Pipe::close() {
  for (int* end : {&out, &in}) {
    if (*end >= 0) ::close(std::exchange(*end, -1));
  }
}

ChildProcess::ChildProcess(std::vector<std::string> command, bool shares_input) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  // Whoever started us may ignore this signal, and then a child's status is thrown away.
  if (std::signal(SIGCHLD, SIG_DFL) == SIG_ERR) fail_in_system("cannot handle signals");

  const pid_t parent = ::getpid();
  id_ = ::fork();
  if (id_ < 0) fail_in_system("cannot start a process");
  if (id_ > 0) return;
  const bool is_ready = ::dup2(errors_.in, STDERR_FILENO) >= 0 &&
                        (shares_input || ::dup2(input_.out, STDIN_FILENO) >= 0) &&
                        ::setsid() >= 0 && std::signal(SIGTERM, SIG_DFL) != SIG_ERR &&
                        ::prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && ::getppid() == parent;
  if (is_ready) ::execvp(words.front(), words.data());
  const std::string cause = std::generic_category().message(errno);
  print_error(
      fmt::format("cannot run {}: {}; install MPI's launcher or load its module, or name "
                  "it in AAPDLP_LAUNCHER",
                  command.front(), cause));
  ::_exit(1);
}

ChildProcess::~ChildProcess() {
  if (!status_ && ::kill(id_, SIGTERM) == 0) ::waitpid(id_, nullptr, 0);
}

/// False if nothing came. We hold the pipe's other end too, so it never reads as ended.
bool ChildProcess::read_errors(int wait_ms, const LineSink& sink) {
  pollfd stream{errors_.out, POLLIN, 0};
  const int ready = ::poll(&stream, 1, wait_ms);
  if (ready < 0 && errno != EINTR) fail_in_system("cannot wait for the launcher");
  if (ready <= 0) return false;
  std::array<char, 4096> chunk{};
  const ssize_t count = ::read(errors_.out, chunk.data(), chunk.size());
  if (count < 0) fail_in_system("cannot read from the launcher");
  for (const char c : std::string_view(chunk.data(), count)) {
    unfinished_line_ += c;
    if (c == '\n') sink(std::exchange(unfinished_line_, ""));
  }
  return true;
}

bool ChildProcess::runs_on(const LineSink& sink) {
  read_errors(10, sink);
  int status = 0;
  const pid_t ended = ::waitpid(id_, &status, WNOHANG);
  if (ended < 0) fail_in_system("cannot wait for the launcher");
  if (ended == 0) return true;
  status_ = status;
  while (read_errors(0, sink)) {
  }
  if (!unfinished_line_.empty()) sink(unfinished_line_ + '\n');
  return false;
}

void ChildProcess::send(int signal) const {
  if (!status_ && ::kill(id_, signal) != 0) fail_in_system("cannot signal the launcher");
}

std::string ChildProcess::ending() const {
  const int status = status_.value();
  return WIFEXITED(status) ? fmt::format("exit code {}", WEXITSTATUS(status))
                           : fmt::format("signal {}", WTERMSIG(status));
}

}  // namespace aapdlp::cli
