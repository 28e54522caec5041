#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "aapdlp/solve.h"
#include "api/checkpoint.h"
#include "api/deadline.h"
#include "api/user_values.h"
#include "io/hdf5/checkpoint_file.h"
#include "solver/solver.h"

namespace aapdlp {

/// One call of `solve`, from the options and the files that they name to the Result.
/// PETSc must be running. Every call is collective.
class Run {
 public:
  Run(Model& model, const Options& options, const Callbacks& callbacks);

  [[nodiscard]] Result execute(const WarmStart* start);

 private:
  void check_options() const;
  void watch_deadline();
  void claim_checkpoint();
  void open_checkpoint_to_resume();

  [[nodiscard]] Outcome solve_from(StartingPoint start);
  void save_checkpoint(const Answer& answer, bool with_state);
  void save_or_warn();
  void schedule_first_checkpoint();
  void save_periodically();
  /// Runs `write`, and keeps its Error for the end, so that it costs no other output.
  void deferring_failure(const std::function<void()>& write);

  [[nodiscard]] Progress progress(const Kkt& kkt, const WorstErrors& worst = {}) const;
  [[nodiscard]] Progress progress_so_far() const;
  [[nodiscard]] const Solver* solver() const { return solver_ ? &*solver_ : nullptr; }

  Model& model_;
  const Lp& lp_;
  Comm comm_;
  UserValues values_;
  Options options_;
  Settings settings_;
  Deadline deadline_;    // on rank 0
  Callbacks callbacks_;  // the caller's, with the deadline as a further reason to stop
  Monitor monitor_;
  ModelIdentity identity_;
  std::optional<CheckpointFile> checkpoint_;
  std::unique_ptr<SavedCheckpoint> resumed_;
  Progress before_;             // where the checkpoint had come to
  double next_checkpoint_ = 0;  // by the monitor's clock
  std::string output_failure_;
  std::optional<Solver> solver_;
};

}  // namespace aapdlp
