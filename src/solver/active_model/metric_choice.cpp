#include "solver/active_model/metric_choice.h"

#include <algorithm>

namespace aapdlp {
namespace {

/// Counts the rows within two links of a few sample rows. In a chain or a grid they are few, and
/// the factor will be sparse. With next to none there is nothing to couple.
bool looks_like_a_network(const Problem& problem, const Tuning& tuning) {
  const auto& rule = tuning.metric_choice;
  const Layout& layout = problem.layout();
  const std::int64_t spacing = problem.rows().total() / rule.samples + 1;
  Point reached(layout);
  for (std::int64_t row = 0; row < problem.rows().count(); ++row) {
    if ((problem.rows().first() + row) % spacing == spacing / 2) reached.y()[row] = 1;
  }
  const auto count_reached = [&] {
    return static_cast<double>(layout.comm.extent(std::ranges::count(reached.y(), 1)).total);
  };
  const double samples = count_reached();

  Point touched(layout, Unset{});
  for (int half_link = 0; half_link < 4; ++half_link) {
    problem.multiply_absolute(reached, touched);
    for (std::size_t i = 0; i < layout.size(); ++i) {
      const std::int64_t longest =
          i < layout.columns ? tuning.blocks.longest_piece : rule.longest_link;
      if (touched[i] != 0 && problem.lengths()[i] <= longest) reached[i] = 1;
    }
  }
  const double found = count_reached();
  const auto rows = static_cast<double>(problem.rows().total());
  const bool is_local = found <= std::min(rule.most_neighbours * samples, rows / 2);
  return found > rule.least_neighbours * samples && (is_local || rows <= rule.few_rows);
}

}  // namespace

BlockUse choose_metric(const MapFactory& maps, const Settings& settings, const Tuning& tuning,
                       const IterationState& state, double error, double tolerance) {
  if (state.blocks != BlockUse::undecided || !settings.allows_blocks()) return state.blocks;
  if (settings.preconditioner == "block") return BlockUse::wanted;
  // A small working set both makes diagonal iterations cheap and gains little from rule.
  const double fraction = maps.work_fraction();
  const auto& rule = tuning.metric_choice;
  const bool is_long =
      fraction >= rule.large_set
          ? state.iterations >= rule.start
          : static_cast<double>(state.iterations) * fraction * fraction >= rule.late_start;
  if (!is_long || error <= rule.nearly_solved * tolerance) return state.blocks;
  const double ahead = static_cast<double>(rule.start) / static_cast<double>(state.iterations);
  if (error <= rule.error_on_schedule * ahead * ahead) return state.blocks;
  return looks_like_a_network(maps.problem(), tuning) ? BlockUse::wanted : BlockUse::never;
}

}  // namespace aapdlp
