#include "report/recorder.h"

#include <functional>
#include <utility>

#include "aapdlp/output_error.h"
#include "api/model_access.h"
#include "io/atomic_file.h"
#include "parallel/memory.h"
#include "report/progress_log.h"
#include "report/report.h"

namespace aapdlp {

Recorder::Recorder(const Log& log, std::string history_path)
    : log_(log), history_(std::move(history_path)) {}

RunRecord& Recorder::solve(NamedModel named, const Options& options, const Callbacks& callbacks,
                           const WarmStart* start) {
  // The model's own communicator ends with it, inside the solve.
  const OwnedComm own = OwnedComm::duplicate(ModelAccess::comm(named.model).handle());
  const Comm comm = own.view();
  const Log log = comm.is_root() ? log_ : Log();
  run_.model_path = named.path;
  run_.read_seconds = named.read_seconds;
  run_.model = facts_of(comm, ModelAccess::lp(named.model));
  run_.warnings = named.model.notices();
  print_facts(log, run_.model_path, run_.model);
  log.warn(run_.warnings);

  ProgressLog progress_log(log);
  Callbacks recording = callbacks;
  if (comm.is_root()) {
    recording.start = [&](std::int64_t resumed_from) {
      run_.resumed_from = resumed_from;
      history_.begin(resumed_from);
      if (callbacks.start) callbacks.start(resumed_from);
    };
    recording.progress = [&](const Progress& progress) {
      history_.add(progress);
      progress_log.add(progress);
      return !callbacks.progress || callbacks.progress(progress);
    };
    recording.message = [&](Severity severity, std::string_view text) {
      if (severity == Severity::info) {
        log.line(text);
      } else {
        log.warn(text);
        run_.warnings.emplace_back(text);
      }
      if (callbacks.message) callbacks.message(severity, text);
    };
  }
  try {
    run_.result = aapdlp::solve(std::move(named.model), options, recording, start);
  } catch (const OutputError& error) {
    run_.result = std::move(error.result());
    output_failure_ = error.what();
    run_.warnings.push_back(output_failure_);
  }
  progress_log.finish();

  const Result& result = run_.result;
  for (const OptionInfo& info : Options::table()) {
    run_.options.push_back({&info, result.options.get(info.name)});
  }
  run_.by_rank =
      comm.allgather(RankFigures{peak_memory_bytes(), result.local_nonzeros, result.waiting_seconds,
                                 result.sent_bytes, result.sent_messages});
  run_.total_seconds = run_.read_seconds + result.seconds;
  log.line();
  for (const Figure& figure : result_figures(run_)) log.field(figure.label, figure.value);
  log.table(conflict_table(result.diagnosis));
  return run_;
}

void Recorder::write(const std::string& report_path, const std::string& summary_path) {
  std::string failure = output_failure_;
  const auto attempt = [&](const std::function<void()>& work) {
    try {
      work();
    } catch (const Error& error) {
      failure += (failure.empty() ? "" : "; ") + std::string(error.what());
    }
  };
  attempt([&] { history_.close(); });
  if (!report_path.empty()) {
    attempt([&] { write_file(report_path, run_report_html(run_, history_.trace())); });
  }
  // The summary comes last, since scripts wait for it.
  if (!summary_path.empty()) attempt([&] { write_file(summary_path, summary_json(run_)); });
  if (!failure.empty()) throw Error(failure);
}

}  // namespace aapdlp
