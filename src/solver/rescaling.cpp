#include "solver/rescaling.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace aapdlp {
namespace {

/// The share of the last epoch in the running mean.
constexpr float memory = 0.5F;
/// What has not moved counts as having gone this share of the mean move, so that it can start.
constexpr float least_move = 0.05F;
/// Stands in for frozen neighbours, and bounds the step of a line that has no others.
constexpr double least_sum = 0.003;

}  // namespace

Rescaling::Rescaling(const MethodContext& context) : context_(context) { start_on_map(); }

void Rescaling::observe(const Point& from, const Point& to) {
  const Layout& layout = context_.map().layout();
  const std::array<std::size_t, 3> edges{0, layout.columns, layout.size()};
  const auto move = [a = from.data(), b = to.data()](std::size_t i) { return b[i] - a[i]; };
  const float* const factor = factor_.data();
  std::array<double, 4> sums{};  // for each side: the moves, and how many are not zero
  for (const std::size_t side : {0, 1}) {
    std::ranges::copy(
        sums_over(edges[side], edges[side + 1],
                  [=](std::size_t i) {
                    return std::array{std::abs(move(i)) / factor[i], move(i) != 0 ? 1.0 : 0.0};
                  }),
        &sums[2 * side]);
  }
  layout.comm.allreduce(sums, Reduce::sum);

  for (const std::size_t side : {0, 1}) {
    const double per_mean = sums[2 * side + 1] / sums[2 * side];
    if (!std::isnormal(per_mean)) continue;
    for_each_index(edges[side], edges[side + 1], [=, reach = reach_.data()](std::size_t i) {
      const float relative = static_cast<float>(move(i) * per_mean) / factor[i];
      reach[i] += memory * (std::sqrt(relative * relative + least_move * least_move) - reach[i]);
    });
  }
}

void Rescaling::apply(Point& scratch, Point& more_scratch) const {
  double* const way = scratch.data();
  const double* const sums = more_scratch.data();
  const float* const factor = factor_.data();
  for_each_index(0, reach_.size(), [=, reach = reach_.data()](std::size_t i) {
    way[i] = static_cast<double>(reach[i]) * factor[i];
  });
  context_.map().multiply_sizes(scratch, more_scratch);
  for_each_index(0, reach_.size(), [=, weight = context_.map().weights().data()](std::size_t i) {
    weight[i] = way[i] * factor[i] / (sums[i] * factor[i] + least_sum);
  });
}

void Rescaling::leave_map() {
  whole_reach_.resize(context_.maps.problem().layout().size(), 1);
  context_.map().to_problem(reach_, whole_reach_);
  reach_ = std::vector<float>();
  factor_ = Buffer<float>();
}

void Rescaling::enter_map() {
  start_on_map();
  context_.map().from_problem(whole_reach_, reach_);
}

void Rescaling::start_on_map() {
  const PdhgMap& map = context_.map();
  reach_ = std::vector<float>(map.layout().size(), 1);
  factor_ = Buffer<float>(reach_.size());
  for_each_index(0, factor_.size(),
                 [factor = factor_.data(), weight = map.box().weight.data()](std::size_t i) {
                   factor[i] = static_cast<float>(std::sqrt(weight[i]));
                 });
}

void Rescaling::exchange_state(Archive& archive) {
  const Layout& layout = context_.maps.problem().layout();
  whole_reach_.resize(layout.size(), 1);
  if (!archive.loading()) context_.map().to_problem(reach_, whole_reach_);
  exchange_converted(archive, "state/reach", layout, whole_reach_);
  if (!archive.loading()) return;
  PdhgMap& map = context_.map();
  std::ranges::fill(map.weights(), 1);
  map.from_problem(context_.maps.problem().box().weight, map.weights());
  enter_map();
}

}  // namespace aapdlp
