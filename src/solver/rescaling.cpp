#include "solver/rescaling.h"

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

Rescaling::Rescaling(const MethodContext& context)
    : context_(context), whole_reach_(context.maps.problem().layout().size(), 1) {
  enter_map();
}

void Rescaling::observe(const Point& from, const Point& to) {
  const Layout& layout = context_.map().layout();
  const std::array<std::size_t, 3> edges{0, layout.columns, layout.size()};
  std::array<double, 4> sums{};  // for each side: the moves, and how many are not zero
  for (const std::size_t side : {0, 1}) {
    double moves = 0;
    double movers = 0;
    const std::size_t end = edges[side + 1];
#pragma omp simd reduction(+ : moves, movers)
    for (std::size_t i = edges[side]; i < end; ++i) {
      moves += std::abs(to[i] - from[i]) / factor_[i];
      movers += to[i] != from[i] ? 1.0 : 0.0;
    }
    sums[2 * side] = moves;
    sums[2 * side + 1] = movers;
  }
  layout.comm.allreduce(sums, Reduce::sum);

  for (const std::size_t side : {0, 1}) {
    const double per_mean = sums[2 * side + 1] / sums[2 * side];
    if (!std::isnormal(per_mean)) continue;
    const std::size_t end = edges[side + 1];
#pragma omp simd
    for (std::size_t i = edges[side]; i < end; ++i) {
      const float move = static_cast<float>((to[i] - from[i]) * per_mean) / factor_[i];
      reach_[i] += memory * (std::sqrt(move * move + least_move * least_move) - reach_[i]);
    }
  }
}

void Rescaling::apply(Point& scratch, Point& more_scratch) const {
  Point& reaches = scratch;
  Point& sums = more_scratch;
  const std::size_t size = reach_.size();
  for (std::size_t i = 0; i < size; ++i) reaches[i] = static_cast<double>(reach_[i]) * factor_[i];
  context_.map().multiply_sizes(reaches, sums);
  const std::span<double> weights = context_.map().weights();
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) {
    weights[i] = reaches[i] * factor_[i] / (sums[i] * factor_[i] + least_sum);
  }
}

void Rescaling::leave_map() {
  std::vector<double> whole(whole_reach_.begin(), whole_reach_.end());
  context_.map().to_problem(std::vector<double>(reach_.begin(), reach_.end()), whole);
  whole_reach_.assign(whole.begin(), whole.end());
}

void Rescaling::enter_map() {
  const PdhgMap& map = context_.map();
  std::vector<double> values(map.layout().size(), 1);
  map.from_problem(std::vector<double>(whole_reach_.begin(), whole_reach_.end()), values);
  reach_ = {values.begin(), values.end()};
  map.from_problem(context_.maps.problem().box().weight, values);
  for (double& value : values) value = std::sqrt(value);
  factor_ = {values.begin(), values.end()};
}

void Rescaling::exchange_state(Archive& archive) {
  if (!archive.loading()) leave_map();
  exchange_converted(archive, "state/reach", context_.maps.problem().layout(), whole_reach_);
  if (archive.loading()) enter_map();
}

}  // namespace aapdlp
