#include "kernels/partition.h"

#include <algorithm>

#include "kernels/assignment.h"
#include "partition/graph_blocks.h"

namespace aapdlp {
namespace {

/// So many blocks a rank let a working set be rebalanced to within about a tenth.
constexpr int blocks_per_rank = 8;
/// Splitting a row costs two values for each rank, so it pays only for rows longer than that.
constexpr Index least_split_length = 48;
/// A row with this share of a rank's work is split whatever the traffic.
constexpr double dense_share = 0.25;

// The cost model, in units of one nonzero's work. It is rough, and need only tell a network from
// shared memory.
constexpr double cost_of_value_across_hosts = 15;
constexpr double cost_of_value_within_host = 4;
/// Fewer ranks of one host are taken to share a cache, and to gain nothing from locality.
constexpr int least_ranks_within_host = 16;
constexpr double iterations_to_partition = 1000;
constexpr double expected_iterations = 2000;
/// Below this much work, an iteration's time is the latency of its messages.
constexpr std::int64_t least_work_to_partition = 100'000;

std::int64_t work_of_whole(const Problem& problem) {
  return work_of(problem.nonzeros(), problem.rows().total() + problem.columns().total());
}

Index longest_whole_on(int parts) { return std::max<Index>(least_split_length, 2 * parts); }

std::optional<Partition> graph_partition(const Problem& problem, int parts, CutCost cost) {
  auto block_of = graph_blocks(problem, blocks_per_rank * parts, longest_whole_on(parts), cost);
  if (!block_of) return std::nullopt;
  return Partition{blocks_per_rank * parts, std::move(*block_of), longest_whole_on(parts)};
}

}  // namespace

void keep_neighbours_together(const Problem& problem, const PartitionSettings& settings,
                              Partition& partition) {
  const int parts = parts_for(work_of_whole(problem), settings.least_work, problem.comm());
  if (parts > 1 && settings.method != "order") {
    if (std::optional<Partition> by_graph = graph_partition(problem, parts, CutCost::coupling))
      partition = std::move(*by_graph);
  }
  partition.suits_blocks = true;
}

Partition choose_partition(const Problem& problem, const PartitionSettings& settings) {
  const std::int64_t work = work_of_whole(problem);
  const int parts = parts_for(work, settings.least_work, problem.comm());
  if (parts == 1) return {};
  const Index longest_whole = longest_whole_on(parts);
  Index longest = 0;
  for (const Index length : problem.lengths()) longest = std::max(longest, length);
  longest = static_cast<Index>(problem.comm().reduced(std::int64_t{longest}, Reduce::max));
  const bool has_dense =
      problem.k().has_dense_rows() ||
      (longest > longest_whole && longest > dense_share * static_cast<double>(work) / parts);

  const bool is_forced = settings.method == "graph";
  const bool is_spread = settings.across_hosts || problem.comm().size() >= least_ranks_within_host;
  const bool traffic_matters =
      settings.method == "auto" && work >= least_work_to_partition && is_spread;
  Partition best{0, {}, has_dense ? longest_whole : Partition::never};
  if (!is_forced && !traffic_matters) return best;

  const Extraction whole = extract(problem, nullptr);
  const auto traffic_of = [&](const Partition& partition) {
    return values_sent(problem, whole, assign(problem, whole, partition, parts));
  };
  std::int64_t least_traffic = traffic_of(best);
  const auto consider = [&](Partition candidate) {
    const std::int64_t traffic = traffic_of(candidate);
    if (traffic >= least_traffic) return;
    least_traffic = traffic;
    best = std::move(candidate);
  };
  if (longest > longest_whole && !has_dense) consider({0, {}, longest_whole});

  const double cost_of_value =
      settings.across_hosts ? cost_of_value_across_hosts : cost_of_value_within_host;
  const double at_stake = expected_iterations * cost_of_value * static_cast<double>(least_traffic);
  if (!is_forced && at_stake < iterations_to_partition * static_cast<double>(work)) return best;
  if (std::optional<Partition> by_graph = graph_partition(problem, parts, CutCost::traffic))
    consider(std::move(*by_graph));
  return best;
}

}  // namespace aapdlp
