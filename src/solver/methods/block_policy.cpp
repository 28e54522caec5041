#include "solver/methods/block_policy.h"

#include <algorithm>

#include "kernels/coupled_rows.h"
#include "solver/core/tuning.h"

namespace aapdlp {
namespace {

/// Counts the rows within two links of a few sample rows. In a chain or a grid they are few, and
/// the factor will be sparse. With next to none there is nothing to couple.
bool looks_like_a_network(const Problem& problem) {
  const auto& blocks = tuning.blocks;
  const Layout& layout = problem.layout();
  const std::int64_t spacing = problem.rows().total() / blocks.samples + 1;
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
      const std::int64_t longest = i < layout.columns ? longest_piece : blocks.longest_link;
      if (touched[i] != 0 && problem.lengths()[i] <= longest) reached[i] = 1;
    }
  }
  const double found = count_reached();
  const auto rows = static_cast<double>(problem.rows().total());
  const bool is_local = found <= std::min(blocks.most_neighbours * samples, rows / 2);
  return found > blocks.least_neighbours * samples && (is_local || rows <= blocks.few_rows);
}

}  // namespace

void consider_blocks(const MethodContext& context, double error) {
  IterationState& state = context.state;
  if (state.blocks != BlockUse::undecided || !context.settings.allows_blocks()) return;
  if (context.settings.preconditioner == "block") {
    state.blocks = BlockUse::wanted;
    return;
  }
  // A small working set both makes diagonal iterations cheap and gains little from blocks.
  const double fraction = context.maps.work_fraction();
  const auto& blocks = tuning.blocks;
  const bool is_long =
      fraction >= blocks.large_set
          ? state.iterations >= blocks.start
          : static_cast<double>(state.iterations) * fraction * fraction >= blocks.late_start;
  if (!is_long || error <= blocks.nearly_solved * context.prescreen.tolerance()) return;
  const double ahead = static_cast<double>(blocks.start) / static_cast<double>(state.iterations);
  if (error <= blocks.error_on_schedule * ahead * ahead) return;
  state.blocks = looks_like_a_network(context.maps.problem()) ? BlockUse::wanted : BlockUse::never;
}

}  // namespace aapdlp
