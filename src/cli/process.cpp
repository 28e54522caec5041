#include "cli/process.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <ctime>
#include <initializer_list>
#include <system_error>

namespace aapdlp::cli {
namespace {

const auto program_start = std::chrono::steady_clock::now();

std::atomic<bool> stop_flag{false};
std::atomic<std::int64_t> first_interrupt_ms{-1};
static_assert(std::atomic<std::int64_t>::is_always_lock_free, "a signal handler uses it");

/// Tools such as timeout(1) send one interrupt twice, so a prompt repeat is not impatience.
bool is_impatient_interrupt() {
  timespec now{};
  if (clock_gettime(CLOCK_MONOTONIC, &now) != 0) return false;
  const std::int64_t now_ms = std::int64_t{now.tv_sec} * 1000 + now.tv_nsec / 1'000'000;
  std::int64_t first_ms = -1;
  return !first_interrupt_ms.compare_exchange_strong(first_ms, now_ms) && now_ms - first_ms >= 1000;
}

void on_stop_signal(int signal) {
  stop_flag = true;
  if (signal == SIGINT && is_impatient_interrupt()) _exit(128 + SIGINT);
}

void handle(std::initializer_list<int> signals, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  for (const int signal : signals) {
    if (sigaction(signal, &action, nullptr) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot handle signals");
    }
  }
}

}  // namespace

void catch_stop_signals() { handle({SIGUSR1, SIGTERM, SIGINT}, on_stop_signal); }

bool stop_signalled() { return stop_flag; }

void guard_output() {
  handle({SIGPIPE, SIGXFSZ}, SIG_IGN);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    // open() takes the lowest free descriptor, which is this one.
    if (fcntl(stream, F_GETFD) == -1 && open("/dev/null", O_RDWR) != stream) {
      throw std::system_error(errno, std::generic_category(), "cannot open /dev/null");
    }
  }
}

std::filesystem::path this_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

double elapsed_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - program_start).count();
}

}  // namespace aapdlp::cli
