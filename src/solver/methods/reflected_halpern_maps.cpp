// How ReflectedHalpern's state goes from one map to the next, and to and from a checkpoint.

#include <algorithm>
#include <utility>

#include "kernels/coupled_rows.h"
#include "solver/methods/reflected_halpern.h"

namespace aapdlp {

ReflectedHalpern::Iterates::Iterates(const MethodContext& context, Displacements displacements)
    : z(context.map().layout()), anchor(context.map().layout(), Unset{}) {
  if (context.settings.rescale) preconditioner.emplace(context.maps, std::move(displacements));
  if (context.settings.method == "aa-halpern")
    anderson.emplace(context.settings, context.maps, context.state);
}

ReflectedHalpern::ReflectedHalpern(const MethodContext& context, const Point& start,
                                   std::vector<float> estimate)
    : context_(context), iterates_(std::in_place, context, Displacements{std::move(estimate)}) {
  context.map().from_problem(start.all(), iterates_->z.all());
  iterates_->anchor.assign(iterates_->z);
  if (context.settings.working_set) {
    working_set_.emplace(context.maps, context.state, context.prescreen.norms(), iterates_->z);
  }
  apply_preconditioner();
}

/// Carries the epoch over to the new map. The Anderson history is lost.
void ReflectedHalpern::move_to_new_set(WorkingSet::Pricing pricing) {
  if (context_.state.has_blocks()) return restart_with_blocks(std::move(pricing));
  iterates_->anderson.reset();
  // At a restart z and the anchor are both the priced point, which the working set holds.
  const bool in_epoch = epoch_.k > 0;
  std::optional<Point> z;
  std::optional<Point> anchor;
  if (in_epoch) {
    export_point(iterates_->z, z.emplace(context_.maps.problem().layout(), Unset{}));
    export_point(iterates_->anchor, anchor.emplace(context_.maps.problem().layout(), Unset{}));
  }
  Displacements learnt = displacements();
  iterates_.reset();

  working_set_->adopt(std::move(pricing));
  iterates_.emplace(context_, std::move(learnt));
  context_.map().from_problem((in_epoch ? *z : working_set_->point()).all(), iterates_->z.all());
  iterates_->anchor.assign(iterates_->z);
  if (in_epoch) context_.map().from_problem(anchor->all(), iterates_->anchor.all());
  apply_preconditioner();
  iterates_->scratch.reset();
  epoch_.previous_residual = infinity;  // the next r is not comparable with the last
}

/// Starts an epoch on a map with new blocks: at the priced point and on the proposed set,
/// or else at z, between epochs. An epoch cannot carry over, as the slacks and the metric change.
void ReflectedHalpern::restart_with_blocks(std::optional<WorkingSet::Pricing> pricing) {
  iterates_->anderson.reset();
  Point start(context_.maps.problem().layout(), Unset{});
  if (pricing) {
    start.assign(working_set_->point());
  } else {
    export_point(iterates_->z, start);
  }
  Displacements learnt = displacements();
  iterates_.reset();

  if (IterationState& state = context_.state; !state.has_blocks()) {
    state.blocks = BlockUse::in_use;
    state.blocks_since = state.iterations;
  }
  if (pricing) {
    working_set_->adopt(std::move(*pricing));
  } else {
    if (working_set_) working_set_->release_if_large();
    rebuild_map();
  }
  iterates_.emplace(context_, std::move(learnt));
  PdhgMap& map = context_.map();
  map.from_problem(start.all(), iterates_->z.all());
  map.multiply(iterates_->z, iterates_->anchor);
  map.coupled_rows()->choose_slacks(iterates_->z, iterates_->anchor);
  iterates_->anchor.assign(iterates_->z);
  start_epoch();
  apply_preconditioner();
}

void ReflectedHalpern::rebuild_map() {
  if (working_set_) {
    working_set_->rebuild_map();
  } else {
    context_.maps.rebuild(nullptr, context_.state.has_blocks());
  }
}

void ReflectedHalpern::export_point(const Point& mine, Point& whole) const {
  if (working_set_ && working_set_->restricted()) whole.assign(working_set_->point());
  PdhgMap& map = context_.map();
  if (map.coupled_rows() == nullptr) return map.to_problem(mine.all(), whole.all());
  Point complementary(map.layout(), Unset{});
  complementary.assign(mine);
  map.coupled_rows()->make_complementary(complementary);
  map.to_problem(complementary.all(), whole.all());
}

void ReflectedHalpern::export_checked(Point& whole) const {
  if (priced_) {
    whole.assign(working_set_->point());
  } else {
    export_point(last_check().image, whole);
  }
}

void ReflectedHalpern::export_iterate(Point& whole) const { export_point(iterates_->z, whole); }

Displacements ReflectedHalpern::displacements() const {
  return iterates_->preconditioner ? iterates_->preconditioner->displacements() : Displacements{};
}

std::vector<float> ReflectedHalpern::displacement_estimate() const {
  return displacements().of_point;
}

void ReflectedHalpern::serialise(Archive& archive) {
  const Problem& problem = context_.maps.problem();
  Displacements learnt = displacements();
  if (context_.settings.rescale)
    serialise_converted(archive, "state/reach", problem.layout(), learnt.of_point);
  const bool has_blocks = context_.state.has_blocks();
  if (has_blocks) {
    learnt.of_products.resize(problem.layout().size());
    serialise_converted(archive, "state/blocks/reach", problem.layout(), learnt.of_products);
    archive.value("state/blocks/least_residual", epoch_.least_residual);
  }
  if (archive.loading()) iterates_.reset();
  if (working_set_) working_set_->serialise(archive);
  if (archive.loading()) {
    if (has_blocks || (working_set_ && working_set_->restricted())) {
      rebuild_map();
    } else {
      // The constructor has adapted the map's preconditioner, so go back to the initial scaling.
      std::ranges::fill(context_.map().preconditioner(), 1);
      context_.map().from_problem(problem.vectors().preconditioner,
                                  context_.map().preconditioner());
    }
    iterates_.emplace(context_, std::move(learnt));
    apply_preconditioner();
  }
  archive.value("state/k", epoch_.k);
  archive.value("state/next_check", epoch_.next_check);
  archive.value("state/first_residual", epoch_.first_residual);
  archive.value("state/previous_residual", epoch_.previous_residual);
  primal_weight_.serialise(archive);
  serialise_mapped(archive, "state/iterate", context_.maps, iterates_->z.all());
  serialise_mapped(archive, "state/anchor", context_.maps, iterates_->anchor.all());
  if (iterates_->anderson) iterates_->anderson->serialise(archive);
  // The trial is compared with the check before it, so repeat that check, without counting it.
  if (archive.loading() && trial_pending()) check(iterates_->z);
}

}  // namespace aapdlp
