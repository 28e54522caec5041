#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "parallel/stopwatch.h"

// Where the time goes, for the summary and for PETSc's -log_view. PETSc must be running. Nothing
// here communicates.

namespace aapdlp {

/// A stage of PETSc's log, for as long as this lives.
class LoggedStage {
 public:
  explicit LoggedStage(const char* name);
  LoggedStage(const LoggedStage&) = delete;
  LoggedStage& operator=(const LoggedStage&) = delete;
  ~LoggedStage();
};

enum class Event {
  primal_sweep,    ///< K'y, fused with the update of x
  dual_sweep,      ///< Kx, fused with the update of y
  absolute_sweep,  ///< a product with |K| or its transpose
  exchange,        ///< publishing a vector, and waiting for those of other ranks
  check,           ///< the residuals of an iterate
  gram_update,
  preconditioner,
  pricing,
  block_solve  ///< the update of the coupled rows, with its triangular solves
};

/// An event of PETSc's log, for as long as this lives. Events may nest.
class LoggedEvent {
 public:
  explicit LoggedEvent(Event event, double flops = 0);
  LoggedEvent(const LoggedEvent&) = delete;
  LoggedEvent& operator=(const LoggedEvent&) = delete;
  ~LoggedEvent();

 private:
  int id_;
};

/// Adds to the count of the events that are open.
void log_flops(double flops);

/// The keys of the summary's `seconds`.
enum class Stage {
  presolve,
  distribute,
  scale,
  build,
  iterate,
  judge,
  checkpoint,
  write,
  conflict
};

/// Charges every second of a solve to the innermost open stage, or to `judge` if none is open.
class StageClock {
 public:
  /// Keeps a stage open, in PETSc's log too.
  class Scope {
   public:
    Scope(StageClock& clock, Stage stage);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { clock_.switch_to(outer_); }

   private:
    LoggedStage logged_;
    StageClock& clock_;
    Stage outer_;
  };

  [[nodiscard]] Scope enter(Stage stage) { return {*this, stage}; }
  [[nodiscard]] double seconds() const { return stopwatch_.seconds(); }
  /// Each stage's name and seconds so far.
  [[nodiscard]] std::vector<std::pair<std::string, double>> by_stage();

 private:
  static constexpr std::array names{"presolve", "distribute", "scale", "build",   "iterate",
                                    "judge",    "checkpoint", "write", "conflict"};

  /// Returns the stage that was open.
  Stage switch_to(Stage stage);

  Stopwatch stopwatch_;
  Stage open_ = Stage::judge;
  double opened_at_ = 0;
  std::array<double, names.size()> charged_{};
};

}  // namespace aapdlp
