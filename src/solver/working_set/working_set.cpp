#include "solver/working_set/working_set.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "parallel/expects.h"
#include "solver/working_set/work_estimate.h"

namespace aapdlp {
namespace {

/// In the Problem's layout, by a map of the whole model.
Point products_at(const MapFactory& maps, const Point& point) {
  Point products(maps.map().layout(), Unset{});
  maps.map().multiply(point, products);
  Point whole(maps.problem().layout());
  maps.map().to_problem(products.all(), whole.all());
  return whole;
}

}  // namespace

WorkingSet::WorkingSet(const MapFactory& maps, const IterationState& state, const Tuning& tuning,
                       const LpNorms& norms, const Point& start)
    : maps_(maps),
      state_(state),
      tuning_(tuning),
      norms_(norms),
      margins_(products_at(maps, start), tuning.freezing),
      status_(maps.problem().layout().size(), WorkingSetStatus::active),
      freezing_threshold_(tuning.freezing.first_threshold),
      last_priced_at_(state.iterations) {}

const Point& WorkingSet::point() const {
  expects(point_.has_value(), "the working set holds a priced point");
  return *point_;
}

Point& WorkingSet::point_to_price() {
  return point_ ? *point_ : point_.emplace(maps_.problem().layout(), Unset{});
}

bool WorkingSet::mostly_rests() const {
  return moving_work_ < tuning_.skipping.largest_moving_share * work_;
}

bool WorkingSet::pricing_due(bool at_restart) const {
  const auto waited = static_cast<double>(state_.iterations - last_priced_at_);
  return waited >=
         (at_restart ? tuning_.pricing.due_at_restart : tuning_.pricing.due_in_epoch) * spacing_;
}

WorkingSet::Pricing WorkingSet::price(const Point* products,
                                      const std::optional<Buffer<float>>& at_anchor,
                                      const Shrinking& shrinking) {
  expects(products == nullptr || !restricted_, "a restricted map's products are not the model's");
  const LoggedEvent event(Event::pricing);
  const Problem& problem = maps_.problem();
  Point whole_products(problem.layout(), Unset{});
  if (products != nullptr) {
    maps_.map().to_problem(products->all(), whole_products.all());
  } else {
    problem.multiply(point(), whole_products);
  }
  const Kkt kkt = evaluate_kkt(problem.vectors(), norms_, point(), whole_products);

  auto [safeties, outside] = margins_.measure(problem.vectors(), state_.steps(), status_, point(),
                                              std::move(whole_products));
  if (at_anchor) {
    protect_moving(*at_anchor, safeties);
  } else {
    margins_.start_epoch();
  }

  const auto& freezing = tuning_.freezing;
  const double excess =
      outside > 0 ? outside / (tuning_.growth.excessive * state_.fixed_point_residual) : 0;
  freezing_threshold_ *=
      clip(std::sqrt(excess), freezing.threshold_decrease, freezing.threshold_increase);
  freezing_threshold_ = std::max(shrinking.least_threshold, freezing_threshold_);

  std::vector<WorkingSetStatus> proposal = classify(safeties);
  keep_variable_bounds(proposal);
  auto [work, of_moving] = estimate_work(maps_, proposal);
  moving_work_ = of_moving;
  if (work > largest_set(shrinking)) {
    std::ranges::fill(proposal, WorkingSetStatus::active);
    work = 1;
  }
  return {kkt, outside, must_grow(outside, !at_anchor), shrinking_pays(work / work_, shrinking),
          std::move(proposal)};
}

/// Freezing may make the restricted model infeasible. Its r then grows with the primal weight and
/// dwarfs the outside residual. So less is tolerated of one that rises, or that does not fall.
bool WorkingSet::must_grow(double outside_residual, bool at_restart) {
  const auto& growth = tuning_.growth;
  const double before = std::exchange(last_outside_residual_, outside_residual);
  const double usually = at_restart ? growth.at_restart : growth.in_epoch;
  const double tolerated = before > 0 && outside_residual > before ? growth.if_rising : usually;
  const bool must = outside_residual > growth_tolerance_ * tolerated * state_.fixed_point_residual;
  if (before > 0 && outside_residual > before / 2) growth_tolerance_ *= growth.tolerance_decay;
  return must;
}

void WorkingSet::protect_moving(std::span<const float> at_anchor, Point& safeties) const {
  std::vector<float> whole(safeties.size(), 1);
  maps_.map().to_problem(at_anchor, whole);
  for_each_index(0, safeties.size(),
                 [safety = safeties.data(), rests = whole.data()](std::size_t i) {
                   const double measured = safety[i];
                   safety[i] = rests[i] != 0 ? measured : -1;
                 });
}

std::vector<WorkingSetStatus> WorkingSet::classify(const Point& safeties) const {
  using enum WorkingSetStatus;
  const double to_stay_out = freezing_threshold_;
  const double to_leave =
      restricted_ ? tuning_.freezing.hysteresis * freezing_threshold_ : freezing_threshold_;
  std::vector<WorkingSetStatus> proposal(status_.size());
  for_each_index(0, proposal.size(),
                 [=, proposed = proposal.data(), status = status_.data(),
                  safety = safeties.data()](std::size_t i) {
                   const double least = status[i] == frozen ? to_stay_out : to_leave;
                   const WorkingSetStatus if_at_rest = safety[i] < least ? resting : frozen;
                   proposed[i] = safety[i] < 0 ? active : if_at_rest;
                 });
  return proposal;
}

/// The primal step moves a capacity's columns with it, so none of them rests. One may be frozen
/// only while its variable bounds have no part in holding it.
void WorkingSet::keep_variable_bounds(std::vector<WorkingSetStatus>& proposal) const {
  using enum WorkingSetStatus;
  const VariableBounds& bounds = maps_.variable_bounds();
  if (bounds.empty()) return;
  const std::vector<std::uint8_t> never_frozen = bounds.columns_never_frozen(point());
  for (std::size_t j = 0; j < never_frozen.size(); ++j) {
    if (never_frozen[j] != 0 || (bounds.is_bounded(j) && proposal[j] == resting))
      proposal[j] = active;
  }
  for (Index row = 0; row < maps_.problem().k().local_rows(); ++row) {
    if (bounds.takes(row)) proposal[never_frozen.size() + row] = active;
  }
}

/// A set is expected to serve for as many iterations as the solve has taken so far.
bool WorkingSet::shrinking_pays(double share_of_work, const Shrinking& shrinking) const {
  const double saved = (1 - share_of_work) * static_cast<double>(state_.iterations);
  return share_of_work < shrinking.largest_share &&
         saved > shrinking.rebuild_on_model / maps_.work_fraction() +
                     shrinking.rebuild_on_set * share_of_work;
}

double WorkingSet::largest_set(const Shrinking& shrinking) const {
  if (state_.iterations < suspended_until_) return 0;
  return shrinking.largest_set;
}

void WorkingSet::release_if_large(const Shrinking& shrinking) {
  if (work_ <= largest_set(shrinking)) return;
  std::ranges::fill(status_, WorkingSetStatus::active);
  restricted_ = false;
  count_work();
}

void WorkingSet::adopt(std::vector<WorkingSetStatus> proposal) {
  status_ = std::move(proposal);
  last_outside_residual_ = 0;
  growth_tolerance_ = 1;
  const auto may_be_left_out = [](WorkingSetStatus status) {
    return status != WorkingSetStatus::active;
  };
  restricted_ = maps_.problem().comm().any(std::ranges::any_of(status_, may_be_left_out));
  count_work();
}

void WorkingSet::count_work() { work_ = restricted_ ? estimate_work(maps_, status_).of_set : 1; }

std::optional<Restriction> WorkingSet::restriction() const {
  return restricted_ ? std::optional<Restriction>({status_, point()}) : std::nullopt;
}

void WorkingSet::schedule_pricing(double outside_residual, bool adopted,
                                  const Shrinking& shrinking) {
  const auto& pricing = tuning_.pricing;
  const auto so_far = static_cast<double>(state_.iterations);
  const double usual =
      pricing.iterations +
      pricing.whole_iterations / std::max(maps_.work_fraction(), pricing.least_work_fraction);
  if (outside_residual > tuning_.growth.excessive * state_.fixed_point_residual) {
    spacing_ = std::max(spacing_ / 2, usual / 4);
  } else if (adopted) {
    spacing_ = clip(2 * spacing_, usual / 4, usual);
  } else {
    spacing_ = std::max(usual, std::min(pricing.back_off * spacing_, pricing.quiet_share * so_far));
  }
  spacing_ = std::min(spacing_, pricing.widest_share * so_far);
  if (shrinking.spacing_if_whole > 0 && !restricted_)
    spacing_ = shrinking.spacing_if_whole * so_far;
  last_priced_at_ = state_.iterations;
}

void WorkingSet::serialise(Archive& archive) {
  const Layout& layout = maps_.problem().layout();
  const std::string group = "state/working_set/";
  serialise_flag(archive, group + "restricted", restricted_);
  archive.value(group + "caution", freezing_threshold_);
  archive.value(group + "held_back", last_outside_residual_);
  serialise_if_present(archive, group + "patience", growth_tolerance_);
  serialise_if_present(archive, group + "moving_work", moving_work_);
  serialise_if_present(archive, group + "suspended_until", suspended_until_);
  archive.value(group + "last_review", last_priced_at_);
  archive.value(group + "spacing", spacing_);
  if (restricted_) {
    if (!point_) point_.emplace(layout);
    serialise_whole(archive, group + "point", layout, point_->all());
  }
  serialise_converted(archive, group + "active", layout, status_);
  margins_.serialise(archive, group, layout);
  if (archive.loading()) count_work();
}

}  // namespace aapdlp
