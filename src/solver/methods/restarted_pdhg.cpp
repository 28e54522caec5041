#include "solver/methods/restarted_pdhg.h"

#include <cmath>
#include <utility>

#include "solver/methods/duality_gap.h"
#include "solver/methods/primal_weight.h"
#include "solver/methods/restart_rule.h"

namespace aapdlp {

RestartedPdhg::RestartedPdhg(const MethodContext& context, const Point& start)
    : context_(context),
      z_(context.map().layout()),
      sum_(context.map().layout()),
      epoch_start_(context.map().layout()),
      spare_(context.map().layout()),
      average_(context.map().layout()),
      products_(context.map().layout()) {
  context.map().from_problem(start.all(), z_.all());
  epoch_start_.assign(z_);
}

std::optional<Kkt> RestartedPdhg::advance(std::int64_t budget, const Goal& /*goal*/) {
  const Settings& settings = context_.settings;
  IterationState& state = context_.state;
  for (std::int64_t done = 0; done < budget; ++done) {
    ++state.iterations;
    ++epoch_length_;
    const bool check_follows =
        epoch_length_ % settings.check_every == 0 || epoch_length_ == settings.restart_length;
    const double moved = context_.map().step(
        z_, spare_, state.steps(), {.sum = &sum_, .measure = check_follows, .chained = done > 0});
    std::swap(z_, spare_);
    if (check_follows) {
      state.fixed_point_residual =
          std::sqrt(context_.map().layout().comm.reduced(moved, Reduce::sum));
      return check();
    }
  }
  return std::nullopt;
}

Kkt RestartedPdhg::check() {
  const Settings& settings = context_.settings;
  PdhgMap& map = context_.map();
  map.multiply(z_, products_);
  const Kkt at_iterate = context_.kkt(z_, products_);
  spare_.assign(z_);

  const double share = 1 / static_cast<double>(epoch_length_);
  for (std::size_t i = 0; i < sum_.size(); ++i) average_[i] = share * sum_[i];
  project(map.vectors(), average_);  // against rounding
  map.multiply(average_, products_);
  const Kkt at_average = context_.kkt(average_, products_);

  const SquaredLengths moved = squared_distance(map.vectors(), average_, epoch_start_);
  bool due = epoch_length_ == settings.restart_length;
  if (settings.restart_length == 0) {
    const double gap = gap_of_average(moved);
    due = restart_is_due(settings, gap, gap_at_start_, previous_gap_, epoch_length_,
                         context_.state.iterations);
    previous_gap_ = gap;
  }
  if (due) restart(moved);

  checked_average_ = at_average.error < at_iterate.error;
  return checked_average_ ? at_average : at_iterate;
}

double RestartedPdhg::gap_of_average(const SquaredLengths& moved) const {
  const double omega = context_.state.primal_weight;
  return normalised_gap(context_.map().vectors(), average_, products_, omega,
                        std::sqrt(omega * moved.x + moved.y / omega));
}

void RestartedPdhg::restart(const SquaredLengths& moved) {
  const Settings& settings = context_.settings;
  const bool reweighted = settings.primal_weight_update && smooth_primal_weight(context_, moved);
  gap_at_start_ =
      reweighted && settings.restart_length == 0 ? gap_of_average(moved) : previous_gap_;
  previous_gap_ = infinity;
  z_.assign(average_);
  epoch_start_.assign(average_);
  sum_.fill(0);
  epoch_length_ = 0;
  ++context_.state.restarts;
}

void RestartedPdhg::export_checked(Point& whole) const {
  context_.map().to_problem((checked_average_ ? average_ : spare_).all(), whole.all());
}

void RestartedPdhg::export_iterate(Point& whole) const {
  context_.map().to_problem(z_.all(), whole.all());
}

void RestartedPdhg::serialise(Archive& archive) {
  archive.value("state/epoch_length", epoch_length_);
  archive.value("state/gap_at_start", gap_at_start_);
  archive.value("state/previous_gap", previous_gap_);
  context_.metric().serialise(archive, "state/iterate", z_.all());
  context_.metric().serialise(archive, "state/sum", sum_.all());
  context_.metric().serialise(archive, "state/epoch_start", epoch_start_.all());
}

}  // namespace aapdlp
