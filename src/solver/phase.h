#pragma once

#include <functional>
#include <memory>

#include "solver/core/monitor.h"
#include "solver/methods/method.h"
#include "solver/polishing/polishing.h"
#include "solver/polishing/ray_polishing.h"
#include "solver/polishing/repair.h"
#include "solver/termination/termination.h"

namespace aapdlp {

/// What a Phase calls, on all ranks, while it runs.
struct PhaseHooks {
  /// After every check of the whole model.
  std::function<void(const Kkt&, const WorstErrors&)> checked;
  std::function<void()> paused;  ///< many times a second, when the state may be saved
};

struct PhaseStart {
  Point point;  ///< of the Problem, within its bounds
  double primal_weight;
  std::vector<float> displacement_estimate = {};  ///< in the Problem's layout, or empty
  bool thorough_scaling = false;
  BlockUse blocks = BlockUse::undecided;
  bool may_stop = false;                ///< whether a stop may end the set-up, by throwing Stopped
  std::int64_t earlier_iterations = 0;  ///< of the phases before this
};

/// What the phases of a solve share. All of it outlives them.
struct PhaseContext {
  const Settings& settings;
  const Tuning& tuning;
  const KernelSettings& kernels;
  Monitor& monitor;
  Candidates& candidates;
};

/// One run of a method on one UserModel, until the termination check or a limit ends it. It also
/// recovers from overflow. Its iterations count from 0. Every call but the accessors is collective.
class Phase {
 public:
  /// Scales the Problem and starts at a point of it.
  Phase(UserModel& model, const PhaseContext& context, PhaseStart start);
  /// Goes on from what `save` wrote.
  Phase(UserModel& model, const PhaseContext& context, Archive& saved);
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

  /// The outcome has an answer only if it is optimal. After a stall it may be called again.
  /// Only a phase that `seeks_optimum` is polished.
  [[nodiscard]] Outcome run(const PhaseHooks& hooks, std::int64_t iteration_limit,
                            bool seeks_optimum = true);
  void save(Archive& archive);

  [[nodiscard]] bool accepts(const Assessment& assessment, bool after_stall) const {
    return termination_.error_of(assessment, after_stall) <= settings_.tol;
  }
  /// The best point of any check.
  [[nodiscard]] Answer best() const { return termination_.best(); }

  /// The feasible point that `end-feasible` has found, if any.
  [[nodiscard]] std::optional<Answer> feasible() const;

  /// In the Problem's layout.
  struct Remains {
    Point iterate;  ///< within its bounds
    std::vector<float> displacement_estimate;
  };
  /// Frees the method and its map. The phase can neither run nor be saved after it.
  [[nodiscard]] Remains finish();
  /// At a point of the Problem, as of now.
  [[nodiscard]] Answer answer_at(const Point& point) const {
    return termination_.answer_at(point, state_.iterations);
  }

  [[nodiscard]] const IterationState& state() const { return state_; }
  [[nodiscard]] const MapFactory& maps() const { return active_.maps(); }

 private:
  Phase(UserModel& model, const PhaseContext& context);

  void start_method(std::vector<float> displacement_estimate = {});
  [[nodiscard]] MethodContext method_context();
  void serialise(Archive& archive);
  [[nodiscard]] std::optional<Outcome> advance(std::int64_t budget, const PhaseHooks& hooks,
                                               bool may_polish);
  [[nodiscard]] std::optional<Outcome> iterate(std::int64_t budget, const PhaseHooks& hooks,
                                               bool may_polish);
  [[nodiscard]] std::optional<Outcome> polish(std::int64_t budget, const PhaseHooks& hooks);
  [[nodiscard]] std::optional<Outcome> polish_ray(std::int64_t budget);
  [[nodiscard]] std::optional<Outcome> repair(std::int64_t budget, const PhaseHooks& hooks);
  void announce(const Answer& answer, const PhaseHooks& hooks) const;
  [[nodiscard]] bool nears_limit(std::int64_t iteration_limit) const;
  void seek_feasible_point();
  [[nodiscard]] std::optional<Outcome> recover();

  UserModel& model_;
  const Settings& settings_;
  const Tuning& tuning_;
  Monitor& monitor_;
  Candidates& candidates_;
  IterationState state_;
  ActiveModel active_;
  TerminationCheck termination_;
  std::unique_ptr<Method> method_;
  Polishing polishing_;
  RayPolishing ray_polishing_;
  Repair repair_;
  bool has_sought_feasible_point_ = false;  // in this run
  std::int64_t recoveries_ = 0;
};

}  // namespace aapdlp
