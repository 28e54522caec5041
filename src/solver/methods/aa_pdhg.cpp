#include "solver/methods/aa_pdhg.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "aapdlp/error.h"
#include "solver/methods/primal_weight.h"

namespace aapdlp {

AaPdhg::AaPdhg(const MethodContext& context, const Point& start)
    : context_(context),
      at_last_update_(context.map().layout()),
      products_(context.map().layout()) {
  const Layout& layout = context.map().layout();
  std::int64_t trail_capacity = 2;
  if (context.settings.method != "pdhg") {
    anderson_.emplace(context.settings, context.model.maps());
    trail_capacity += context.settings.anderson_memory;
    for (int i = 0; i < 2; ++i) before_trail_.emplace_back(layout);
  }
  for (std::int64_t i = 0; i < trail_capacity; ++i) trail_.emplace_back(layout);
  context.map().from_problem(start.all(), current().all());
  at_last_update_.assign(current());
}

std::optional<Kkt> AaPdhg::advance(std::int64_t budget, const Goal& /*goal*/) {
  const Settings& settings = context_.settings;
  for (; budget > 0; --budget) {
    const bool check_follows = (k_ + 1) % settings.check_every == 0;
    iterate(check_follows);
    if (settings.primal_weight_update && k_ % settings.primal_weight_period == 0) {
      update_primal_weight();
    }
    if (check_follows) {
      chained_ = false;
      context_.map().multiply(current(), products_);
      return context_.kkt(current(), products_);
    }
  }
  return std::nullopt;
}

void AaPdhg::iterate(bool before_check) {
  IterationState& state = context_.state;
  if (trail_length_ == std::ssize(trail_)) {
    std::rotate(trail_.begin(), trail_.begin() + 1, trail_.end());
    --trail_length_;
    has_before_trail_ = false;
  }
  const bool measure = anderson_ || before_check;
  const double moved = context_.map().step(current(), trail_[trail_length_], state.steps(),
                                           {.measure = measure, .chained = chained_});
  chained_ = true;
  ++trail_length_;
  if (measure) {
    previous_residual_ = state.fixed_point_residual;
    state.fixed_point_residual =
        std::sqrt(context_.map().layout().comm.reduced(moved, Reduce::sum));
  }
  if (k_ == 0) first_residual_ = state.fixed_point_residual;
  if (anderson_ && k_ > 0 && safeguard_admits()) take_anderson_step();
  ++k_;
  ++state.iterations;
}

bool AaPdhg::safeguard_admits() const {
  const Settings& settings = context_.settings;
  const auto accepted = static_cast<double>(context_.state.anderson_accepted);
  return context_.state.fixed_point_residual <=
         settings.safeguard_d * first_residual_ *
             std::pow(accepted / settings.safeguard_divisor + 1, -(1 + settings.safeguard_epsilon));
}

void AaPdhg::take_anderson_step() {
  const auto sample = [&](std::int64_t i) { return Sample{trail_[i], trail_[i + 1]}; };
  const std::int64_t newest = trail_length_ - 2;
  if (has_before_trail_) anderson_->add({before_trail_[0], before_trail_[1]}, sample(0));
  for (std::int64_t i = 0; i < newest; ++i) anderson_->add(sample(i), sample(i + 1));

  std::swap(before_trail_[0], trail_[newest]);
  std::swap(before_trail_[1], trail_[newest + 1]);
  has_before_trail_ = true;
  trail_length_ = 1;
  chained_ = false;
  if (anderson_->step({before_trail_[0], before_trail_[1]}, current())) {
    ++context_.state.anderson_accepted;
  } else {
    current().assign(before_trail_[1]);
    ++context_.state.anderson_rejected;
  }
}

void AaPdhg::update_primal_weight() {
  const Settings& settings = context_.settings;
  IterationState& state = context_.state;
  const SquaredLengths moved =
      squared_distance(context_.map().vectors(), current(), at_last_update_);
  at_last_update_.assign(current());
  if (!smooth_primal_weight(context_, moved) || !anderson_) return;

  // The history describes a map that is no more.
  anderson_->forget();
  std::swap(trail_[0], current());
  trail_length_ = 1;
  has_before_trail_ = false;
  if (!settings.dhat_update) return;
  const double decrease = (previous_residual_ - state.fixed_point_residual) /
                          std::max(previous_residual_, settings.primal_weight_zero);
  anderson_->update_dhat(decrease >= settings.dhat_decrease ? settings.dhat_alpha_decreasing
                                                            : settings.dhat_alpha_stalled,
                         state.primal_weight);
}

void AaPdhg::export_iterate(Point& whole) const {
  context_.map().to_problem(trail_[trail_length_ - 1].all(), whole.all());
}

void AaPdhg::serialise(Archive& archive) {
  archive.value("state/k", k_);
  archive.value("state/first_residual", first_residual_);
  archive.value("state/previous_residual", previous_residual_);
  archive.value("state/trail/length", trail_length_);
  if (trail_length_ < 1 || trail_length_ > std::ssize(trail_)) {
    throw Error("the checkpoint's iterates do not fit its options");
  }
  for (std::int64_t i = 0; i < trail_length_; ++i) {
    context_.metric().serialise(archive, "state/trail/" + std::to_string(i), trail_[i].all());
  }
  context_.metric().serialise(archive, "state/at_last_weight_update", at_last_update_.all());
  if (!anderson_) return;
  serialise_flag(archive, "state/before_trail/present", has_before_trail_);
  if (has_before_trail_) {
    context_.metric().serialise(archive, "state/before_trail/point", before_trail_[0].all());
    context_.metric().serialise(archive, "state/before_trail/image", before_trail_[1].all());
  }
  anderson_->serialise(archive, context_.metric());
}

}  // namespace aapdlp
