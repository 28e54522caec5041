#include "solver/polishing/subproblem.h"

#include "model/prefixed_archive.h"

namespace aapdlp {

Subproblem::Subproblem(const MethodContext& of_phase, void (*drop)(LpVectors&), const Point& start)
    : state_of_phase_(of_phase.state),
      problem_(of_phase.model.problem(), changed(of_phase.model.problem().vectors(), drop)),
      settings_(of_phase.settings),
      goal_{{of_phase.tuning.prescreen, settings_.tol}},
      state_{.step = of_phase.state.step, .primal_weight = settings_.primal_weight},
      model_(std::make_unique<MapFactory>(problem_, of_phase.model.maps()), settings_,
             of_phase.tuning, state_) {
  settings_.preconditioner = of_phase.state.has_blocks() ? "block" : "diagonal";
  model_.reset();
  method_ = make_method({settings_, of_phase.tuning, of_phase.norms, model_, state_}, start);
}

std::optional<Kkt> Subproblem::advance(std::int64_t budget) {
  const std::int64_t before = state_.iterations;
  const std::optional<Kkt> kkt = method_->advance(budget, goal_);
  state_of_phase_.polishing_iterations += state_.iterations - before;
  return kkt;
}

Point Subproblem::checked_point() const {
  Point point(problem_.layout(), Unset{});
  method_->export_checked(point);
  return point;
}

void Subproblem::serialise(Archive& archive, const std::string& prefix) {
  PrefixedArchive own(archive, prefix);
  state_.serialise(own);
  method_->serialise(own);
}

}  // namespace aapdlp
