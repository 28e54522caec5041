#include "api/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "aapdlp/output_error.h"
#include "api/conflict_reduction.h"
#include "api/crossed_bounds.h"
#include "api/files.h"
#include "api/model_access.h"
#include "api/option_table.h"
#include "api/results.h"
#include "api/start.h"
#include "io/atomic_file.h"
#include "model/status.h"
#include "parallel/stopwatch.h"

namespace aapdlp {
namespace {

/// Ranks that differed, if only in a time limit worked out from their own clocks, would part ways.
Options options_of_root(const Comm& comm, const Options& mine) {
  std::vector<std::string> names_and_values;
  for (const OptionInfo& option : Options::table()) {
    if (!mine.is_set(option.name)) continue;
    names_and_values.push_back(option.name);
    names_and_values.push_back(mine.get(option.name));
  }
  comm.broadcast(names_and_values);
  Options options;
  for (std::size_t i = 0; i < names_and_values.size(); i += 2) {
    options.set(names_and_values[i], names_and_values[i + 1]);
  }
  return options;
}

}  // namespace

Run::Run(Model& model, const Options& options, const Callbacks& callbacks)
    : model_(model),
      lp_(ModelAccess::lp(model)),
      comm_(ModelAccess::comm(model)),
      values_(comm_, lp_),
      options_(options_of_root(comm_, options)),
      settings_(settings_of(options_)),
      callbacks_(callbacks),
      monitor_(comm_, callbacks_) {
  monitor_.set_time_limit(settings_.time_limit);
}

Result Run::execute(const WarmStart* start) {
  check_options();
  if (!settings_.deadline_file.empty()) watch_deadline();
  if (!settings_.checkpoint.empty()) claim_checkpoint();
  if (settings_.resume) open_checkpoint_to_resume();
  StartingPoint point =
      starting_point(comm_, lp_, settings_, start, resumed_.get(), before_.iterations, monitor_);
  monitor_.started(before_.iterations);

  const std::string crossed = crossed_bounds(comm_, lp_);
  Outcome outcome =
      crossed.empty() ? solve_from(std::move(point)) : Outcome{Status::primal_infeasible, crossed};
  Conflict conflict;
  if (outcome.status == Status::primal_infeasible && outcome.certificate)
    conflict = reduce_conflict(*outcome.certificate, *solver_, lp_, settings_, monitor_);
  Result result = result_of(outcome, conflict, solver(), model_, settings_, progress_so_far());
  result.options = options_;
  solver_.reset();
  // A run that has been taken over would replace its successor's results with older ones.
  if (checkpoint_) checkpoint_->require_held();
  if (!settings_.solution.empty()) {
    const auto stage = monitor_.clock().enter(Stage::write);
    ModelAccess::restore_shape(model_);
    deferring_failure(
        [&] { write_solution(comm_, settings_.solution, lp_, solution_of(result, outcome)); });
  }
  static_cast<void>(monitor_.poll());  // for the failure of a callback since the last one
  result.phase_seconds = monitor_.clock().by_stage();
  for (const auto& [stage, seconds] : result.phase_seconds) result.seconds += seconds;
  if (!output_failure_.empty()) throw OutputError(output_failure_, std::move(result));
  return result;
}

void Run::check_options() const {
  if (settings_.preconditioner == "block" && !settings_.allows_blocks()) {
    throw UsageError(
        "preconditioner block needs method aa-halpern or halpern, rescale on, and kernels tuned or "
        "baseline");
  }
  if (settings_.resume && settings_.checkpoint.empty()) {
    throw UsageError("option resume needs a checkpoint to go on from");
  }
  if (!settings_.solution.empty()) require_solution_path(settings_.solution);
  comm_.on_root([&] {
    for (const std::string& path : {settings_.solution, settings_.checkpoint}) {
      if (!path.empty()) require_writable(path);
    }
  });
}

void Run::watch_deadline() {
  comm_.on_root([&] {
    deadline_ = Deadline(settings_.deadline_file);
    callbacks_.stop_requested = [this, callers = callbacks_.stop_requested,
                                 near = false]() mutable {
      if (!near && deadline_.seconds_to_iterate() <= 0) {
        near = true;
        monitor_.say(Severity::info, "Stopping, as the deadline is near");
      }
      return (callers && callers()) || near;
    };
  });
}

void Run::claim_checkpoint() {
  const auto stage = monitor_.clock().enter(Stage::checkpoint);
  checkpoint_.emplace(comm_, settings_.checkpoint);
  identity_ = identity_of(comm_, lp_);
  if (settings_.resume) return;
  if (const std::optional<std::string> name = checkpoint_->name_for_earlier()) {
    monitor_.say(Severity::warning,
                 fmt::format("{} is an earlier run's, and resume is off; when this run saves, it "
                             "will keep that one as {}",
                             settings_.checkpoint, *name));
  }
}

void Run::open_checkpoint_to_resume() {
  const auto stage = monitor_.clock().enter(Stage::checkpoint);
  std::vector<std::string> warnings;
  resumed_ = checkpoint_->resume(warnings);
  for (const std::string& warning : warnings) monitor_.say(Severity::warning, warning);
  if (!resumed_) {
    monitor_.say(Severity::info,
                 "No checkpoint yet at " + settings_.checkpoint + "; starting afresh");
    return;
  }
  options_ = resumed_options(*resumed_, resumed_->path(), identity_, options_);
  settings_ = settings_of(options_);
  serialise_progress(*resumed_, before_, 0);
  monitor_.say(Severity::info, fmt::format("Resuming from {} at iteration {}", resumed_->path(),
                                           before_.iterations));
}

Outcome Run::solve_from(StartingPoint start) {
  solver_.emplace(source_of(model_, settings_, resumed_.get(), monitor_), settings_, monitor_);
  if (std::optional<Outcome> early = solver_->start(start)) {
    if (early->status == Status::optimal) {
      const Assessment& assessment = early->answer->assessment;
      monitor_.report(progress(assessment.kkt, worst_errors(assessment, settings_)));
    } else if (!is_conclusive(early->status) && !resumed_ && checkpoint_) {
      // One that was being resumed from is further on.
      deferring_failure([&] { save_checkpoint(*early->answer, false); });
    }
    return std::move(*early);
  }
  start = {};
  resumed_.reset();
  schedule_first_checkpoint();
  const auto checked = [&](const Kkt& kkt, const WorstErrors& worst) {
    monitor_.report(progress(kkt, worst));
  };
  Outcome outcome = solver_->run({.checked = checked, .paused = [&] { save_periodically(); }});
  // An optimum is saved too, so that a later run can go on to a tighter tolerance.
  if (outcome.status == Status::optimal && checkpoint_) save_or_warn();
  if (!is_conclusive(outcome.status) && checkpoint_)
    deferring_failure([&] { save_checkpoint(solver_->best(), true); });
  solver_->finish(outcome);
  return outcome;
}

void Run::save_checkpoint(const Answer& answer, bool with_state) {
  const auto stage = monitor_.clock().enter(Stage::checkpoint);
  Progress reached = progress(answer.assessment.kkt);
  comm_.broadcast(reached.seconds);
  std::vector<double> x = values_.by_column(answer.point.x());
  std::vector<double> y = values_.with_sense(values_.by_row(answer.point.y()));
  checkpoint_->write([&](Archive& archive) {
    save_origin(archive, identity_, options_);
    serialise_progress(archive, reached, comm_.size());
    archive.slices("x", x);
    archive.slices("y", y);
    if (with_state) solver_->save(archive);
  });
}

void Run::save_or_warn() {
  try {
    save_checkpoint(solver_->best(), true);
  } catch (const Error& error) {
    checkpoint_->require_held();
    monitor_.say(Severity::warning, std::string("no checkpoint this time: ") + error.what());
  }
}

/// The first comes no later than halfway to the deadline, to find out how long the last will take.
void Run::schedule_first_checkpoint() {
  double wait = std::min(settings_.checkpoint_every, deadline_.seconds_to_iterate() / 2);
  comm_.broadcast(wait);
  monitor_.agree_on_time();
  next_checkpoint_ = monitor_.agreed_seconds() + wait;
}

void Run::save_periodically() {
  if (!checkpoint_ || monitor_.agreed_seconds() < next_checkpoint_) return;
  const Stopwatch saving;
  save_or_warn();
  deadline_.note_checkpoint(saving.seconds());
  monitor_.agree_on_time();
  next_checkpoint_ = monitor_.agreed_seconds() + settings_.checkpoint_every;
}

void Run::deferring_failure(const std::function<void()>& write) {
  try {
    write();
  } catch (const Error& error) {
    output_failure_ += (output_failure_.empty() ? "" : "; ") + std::string(error.what());
  }
}

Progress Run::progress_so_far() const {
  return progress_of(solver(), before_.iterations, before_.seconds + monitor_.seconds());
}

Progress Run::progress(const Kkt& kkt, const WorstErrors& worst) const {
  Progress now = progress_so_far();
  now.quality = values_.quality(kkt);
  now.worst_row = worst.row;
  now.worst_column = worst.column;
  return now;
}

}  // namespace aapdlp
