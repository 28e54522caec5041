#include "solving.h"

#include <fmt/format.h>

#include <memory>
#include <utility>

#include "aapdlp/error.h"
#include "api/model_access.h"
#include "cli/paths.h"
#include "memory_file.h"
#include "mpi_start.h"
#include "parallel/stopwatch.h"
#include "report/recorder.h"
#include "report/report.h"
#include "report/text.h"

namespace aapdlp::python {
namespace {

/// Taking the GIL can mean waiting 5 ms for another thread, so it is not done at every poll.
constexpr double seconds_between_polls = 0.1;

/// The solve's way back into Python. It is made and destroyed with the GIL, and called without.
class Hooks {
 public:
  Hooks(nb::handle log, nb::handle should_stop) : log_(log), should_stop_(should_stop) {}

  [[nodiscard]] Log log() {
    if (log_.is_none()) return Log();
    return Log([this](Severity severity, std::string_view line) {
      const std::string prefix = severity == Severity::warning ? "Warning: " : "";
      call([&] { log_(text_of(prefix + std::string(line))); });
    });
  }

  [[nodiscard]] bool stop_requested() {
    if (!stop_ && since_poll_.seconds() >= seconds_between_polls) {
      call([&] { stop_ = nb::cast<bool>(should_stop_()); });
      since_poll_ = Stopwatch();
    }
    return stop_;
  }

  [[nodiscard]] nb::object raised() const { return raised_; }

 private:
  template <class Call>
  void call(const Call& into_python) {
    const nb::gil_scoped_acquire gil;
    try {
      into_python();
    } catch (const nb::python_error& error) {
      if (raised_.is_none()) raised_ = nb::borrow(error.value());
      stop_ = true;
    }
  }

  nb::handle log_, should_stop_;
  nb::object raised_ = nb::none();
  Stopwatch since_poll_;
  bool stop_ = false;
};

/// A Request, out of Python's memory.
struct Task {
  Lp lp;
  std::string source;
  Gathering gathering = Gathering::if_small;
  Options options;
  std::optional<WarmStart> start;
  std::string history, report, summary;  // paths, or empty
};

/// What a solve leaves. The texts are rank 0's.
struct Record {
  RunRecord run;
  Trace trace;
  std::string summary;
  std::string report;   // unless this process is alone, and can make it when it is asked for
  std::string history;  // unless it went to a file of the caller's
  std::string failure;  // of a file that could not be written
};

WarmStart start_of(nb::handle point) {
  WarmStart start;
  start.x = doubles_of(point.attr("x"));
  start.y = doubles_of(point.attr("y"));
  const nb::object steps = point.attr("steps");
  start.steps = {nb::cast<double>(steps.attr("primal_weight")), doubles_of(steps.attr("x")),
                 doubles_of(steps.attr("y"))};
  return start;
}

Task task_of(nb::handle request) {
  Task task;
  task.lp = lp_of(request.attr("part"));
  task.source = bytes_of(request.attr("source"));
  task.options = options_of(request.attr("options"));
  // A model that one process holds whole is presolved whatever its size, as a text file is.
  if (nb::cast<bool>(request.attr("whole")) && !task.options.is_set("presolve-gather-limit")) {
    task.gathering = Gathering::done;
  }
  if (!request.attr("start").is_none()) task.start = start_of(request.attr("start"));
  task.history = bytes_of(request.attr("history"));
  task.report = bytes_of(request.attr("report"));
  task.summary = bytes_of(request.attr("summary"));
  return task;
}

void log_opening(const Log& log, const Comm& comm, const Options& options) {
  log.line(fmt::format("aapdlp {} on {}", version(), counted(comm.size(), "rank")));
  std::string settings;
  for (const OptionInfo& option : Options::table()) {
    if (options.is_set(option.name)) {
      settings += fmt::format(" {}={}", option.name, options.get(option.name));
    }
  }
  if (!settings.empty()) log.field("Options", settings.substr(1));
}

Record run(MPI_Comm handle, Task task, Hooks& hooks) {
  const OwnedComm own = OwnedComm::duplicate(handle);
  const Comm comm = own.view();
  comm.on_root([&] {
    cli::require_usable({{"the model", task.source}},
                        {{"solution", task.options.get("solution")},
                         {"checkpoint", task.options.get("checkpoint")},
                         {"history", task.history},
                         {"report", task.report},
                         {"summary", task.summary}});
  });
  comm.broadcast(task.gathering);
  const Log log = comm.is_root() ? hooks.log() : Log();
  log_opening(log, comm, task.options);

  const Stopwatch reading;
  Model model = ModelAccess::make(handle, std::move(task.lp), {}, task.gathering);
  Callbacks callbacks;
  callbacks.stop_requested = [&] { return hooks.stop_requested(); };
  const MemoryFile history;
  Recorder recorder(log, task.history.empty() ? history.path() : task.history);
  RunRecord& solved = recorder.solve(
      {std::move(model), task.source.empty() ? "arrays" : task.source, reading.seconds()},
      task.options, callbacks, task.start ? &*task.start : nullptr);

  Record record;
  try {
    comm.on_root([&] {
      record.summary = summary_json(solved);
      if (comm.size() > 1) record.report = run_report_html(solved, recorder.trace());
      record.history = history.text();
      recorder.write(task.report, task.summary);
    });
  } catch (const Error& error) {
    record.failure = error.what();
  }
  for (std::string* text : {&record.summary, &record.report}) comm.broadcast(*text);
  record.run = std::move(solved);
  record.trace = recorder.trace();
  return record;
}

/// Drawing the page is a sixth of a tiny solve, and a sweep reads none. It needs no vector.
nb::object deferred_report(Record record) {
  return nb::cpp_function([kept = std::make_shared<const Record>(std::move(record))] {
    return text_of(run_report_html(kept->run, kept->trace));
  });
}

}  // namespace

Options options_of(nb::handle given) {
  Options options;
  for (const auto& [name, value] : nb::cast<nb::dict>(given)) {
    options.set(bytes_of(name), bytes_of(value));
  }
  return options;
}

nb::dict solve_request(nb::handle request, nb::handle log, nb::handle should_stop,
                       std::optional<int> comm_handle) {
  MPI_Comm comm = communicator(comm_handle);
  Task task = task_of(request);
  Hooks hooks(log, should_stop);
  Record record = [&] {
    const nb::gil_scoped_release released;
    return run(comm, std::move(task), hooks);
  }();

  Result& result = record.run.result;
  nb::dict reply;
  reply["x"] = array_of(std::move(result.x));
  reply["y"] = array_of(std::move(result.y));
  reply["reduced_costs"] = array_of(std::move(result.reduced_costs));
  reply["ray"] = array_of(std::move(result.ray));
  reply["steps"] = nb::make_tuple(result.steps.primal_weight, array_of(std::move(result.steps.x)),
                                  array_of(std::move(result.steps.y)));
  reply["summary"] = text_of(record.summary);
  reply["history"] = text_of(record.history);
  reply["failure"] = text_of(record.failure);
  reply["raised"] = hooks.raised();
  reply["report"] =
      record.report.empty() ? deferred_report(std::move(record)) : text_of(record.report);
  return reply;
}

}  // namespace aapdlp::python
