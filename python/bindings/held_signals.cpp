#include "held_signals.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <system_error>

namespace aapdlp::python {
namespace {

constexpr std::array ending_signals{SIGTERM, SIGUSR1};

// A forked child inherits all this and the handlers, but none of the solves.
std::atomic<pid_t> holder{0};
std::atomic<int> held_signal{0};
int holds = 0;

void on_ending_signal(int number) {
  if (getpid() == holder) {
    held_signal = number;
  } else if (std::signal(number, SIG_DFL) == SIG_ERR || std::raise(number) != 0) {
    _exit(128 + number);
  }
}

void check_signal_call(int code) {
  if (code != 0) throw std::system_error(errno, std::generic_category(), "cannot handle signals");
}

/// Leaves any other handler, which is the program's own.
void replace_handlers(void (*old_handler)(int), void (*new_handler)(int)) {
  for (const int number : ending_signals) {
    struct sigaction action {};
    check_signal_call(sigaction(number, nullptr, &action));
    if (action.sa_handler != old_handler) continue;
    action.sa_handler = new_handler;
    action.sa_flags = SA_RESTART;
    check_signal_call(sigaction(number, &action, nullptr));
  }
}

}  // namespace

void hold_signals() {
  if (getpid() != holder) {
    holds = 0;
    held_signal = 0;
    holder = getpid();
  }
  replace_handlers(SIG_DFL, on_ending_signal);
  ++holds;
}

bool signal_is_held() { return held_signal != 0 && getpid() == holder; }

void release_signals() {
  if (getpid() != holder || --holds > 0) return;
  replace_handlers(on_ending_signal, SIG_DFL);
  if (const int number = held_signal.exchange(0)) check_signal_call(std::raise(number));
}

}  // namespace aapdlp::python
