#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "solver/phase.h"
#include "solver/phase_plan.h"

namespace aapdlp {

enum class PresolveKind { none, gathered, distributed };

struct ModelSource {
  Comm comm;
  const Lp& lp;  ///< must outlive the Solver
  /// Gives a copy of `lp`, or `lp` itself if nobody else needs its numbers.
  std::function<Lp()> take;
  PresolveKind presolve;
  bool is_shared = true;  ///< someone else holds `lp`, so `take` returns a copy
};

/// The primal weight and the displacement estimate, for the user's model and in any split.
struct LearntSteps {
  double primal_weight = 0;  ///< 0 if unknown
  std::optional<PrimalDual> displacement_estimate;
};

struct StartingPoint {
  std::optional<PrimalDual> point;  ///< of the minimisation, in any split
  std::int64_t iterations = 0;      ///< those of earlier runs
  Archive* checkpoint = nullptr;    ///< its state is used in place of the point, if it fits
  LearntSteps steps = {};
};

/// A whole solve: presolve, and then the phases of phase_plan.h as they are needed. It knows no
/// file format and prints nothing. Every call but the accessors is collective.
class Solver {
 public:
  /// Presolves, and distributes what is left.
  Solver(const ModelSource& source, const Settings& settings, Monitor& monitor);

  /// Sets up the first phase. Returns the outcome if the solve ends before that: by presolve, at
  /// an optimal start, or by a stop. There is then no state to save.
  [[nodiscard]] std::optional<Outcome> start(const StartingPoint& start);
  /// After a `start` without an outcome. `finish` must follow it.
  [[nodiscard]] Outcome run(const PhaseHooks& hooks);

  /// The best point so far, and the state that a later `start` can go on from.
  [[nodiscard]] Answer best() const;
  void save(Archive& archive);
  /// Ends the solve, and frees what iterating needed. An outcome that is no verdict gets the best
  /// point, the last iterate included, and becomes optimal if that passes. Nothing can be saved
  /// after.
  void finish(Outcome& outcome);

  /// How the solve that wrote a checkpoint was presolved, if the checkpoint says.
  [[nodiscard]] static std::optional<PresolveKind> presolve_of(Archive& checkpoint);

  /// The model that answers and rays belong to.
  [[nodiscard]] const LinearModel& original() const { return model_->original(); }
  /// The current phase's, with the counts of all earlier ones added.
  [[nodiscard]] IterationState state() const;
  [[nodiscard]] PhaseKind phase_kind() const { return kind_; }
  /// Null before the first phase.
  [[nodiscard]] const MapFactory* maps() const { return phase_ ? &phase_->maps() : nullptr; }
  /// After `finish`.
  [[nodiscard]] const LearntSteps& learnt_steps() const { return learnt_steps_; }
  /// Whether every remedy for a stall has been tried in vain.
  [[nodiscard]] bool is_stalled() const { return stalled_; }

 private:
  [[nodiscard]] std::optional<Outcome> start_afresh(const StartingPoint& start);
  [[nodiscard]] std::optional<PhaseKind> next_phase(const Outcome& outcome) const;
  [[nodiscard]] std::optional<Outcome> switch_to(PhaseKind kind);
  [[nodiscard]] std::optional<Ray> prepare_model();
  [[nodiscard]] std::optional<Ray> certify_presolve_ray(const UserModel& model);
  [[nodiscard]] Outcome conclude(Outcome outcome);
  void choose_answer(const Point& last_iterate, Outcome& outcome) const;
  void learn_steps(const std::vector<float>& estimate);

  [[nodiscard]] PhaseContext phase_context() {
    return {settings_, tuning_, kernels_, monitor_, candidates_};
  }
  [[nodiscard]] const Phase& phase() const;
  [[nodiscard]] UserModel& phase_model() const { return other_model_ ? *other_model_ : *model_; }
  [[nodiscard]] Answer answer_at(const std::optional<PrimalDual>& point,
                                 std::int64_t iteration) const;
  [[nodiscard]] Answer on_original(Answer of_phase) const;
  [[nodiscard]] Answer better_of(Answer later, Answer earlier) const;
  [[nodiscard]] bool resume(Archive* checkpoint);
  void serialise(Archive& archive);
  void serialise_earlier_counts(Archive& archive);

  const Settings& settings_;
  Tuning tuning_;
  KernelSettings kernels_;
  Monitor& monitor_;
  std::unique_ptr<UserModel> model_;
  std::unique_ptr<UserModel> other_model_;  // that of the current phase, if it differs
  PhaseKind kind_ = PhaseKind::first;
  Candidates candidates_;
  std::optional<Phase> phase_;
  IterationState earlier_;            // the counts of earlier phases
  std::optional<Ray> improving_ray_;  // in the layout of `original`
  bool stalled_ = false;
  LearntSteps learnt_steps_;
};

}  // namespace aapdlp
