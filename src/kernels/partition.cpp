#include "kernels/partition.h"

#include <algorithm>

#include "kernels/assignment.h"
#include "kernels/rank_load.h"
#include "partition/subdomains.h"

namespace aapdlp {
namespace {

std::int64_t work_of_whole(const Problem& problem) {
  return work_of(problem.nonzeros(), problem.rows().total() + problem.columns().total());
}

Index longest_whole_on(int parts, const PartitionTuning& tuning) {
  return std::max<Index>(static_cast<Index>(tuning.least_split_length), 2 * parts);
}

/// It is cut as blocks would have it, so that it need not be cut again when they begin.
std::optional<Partition> graph_partition(const Problem& problem, int parts,
                                         const PartitionTuning& tuning) {
  const int subdomains = static_cast<int>(tuning.subdomains_per_rank) * parts;
  const Index longest_whole = longest_whole_on(parts, tuning);
  auto subdomain_of =
      graph_subdomains(problem, subdomains, longest_whole, tuning.weight_of_equality);
  if (!subdomain_of) return std::nullopt;
  return Partition{subdomains, std::move(*subdomain_of), longest_whole, true};
}

}  // namespace

void keep_neighbours_together(const Problem& problem, const PartitionSettings& settings,
                              Partition& partition) {
  const int parts = parts_for(work_of_whole(problem), settings.least_work, problem.comm());
  if (parts > 1 && settings.method != "order") {
    if (std::optional<Partition> by_graph = graph_partition(problem, parts, settings.tuning))
      partition = std::move(*by_graph);
  }
  partition.suits_blocks = true;
}

Partition choose_partition(const Problem& problem, const PartitionSettings& settings) {
  const PartitionTuning& tuning = settings.tuning;
  const std::int64_t work = work_of_whole(problem);
  const int parts = parts_for(work, settings.least_work, problem.comm());
  if (parts == 1) return {};
  const Index longest_whole = longest_whole_on(parts, tuning);
  Index longest = 0;
  for (const Index length : problem.lengths()) longest = std::max(longest, length);
  longest = static_cast<Index>(problem.comm().reduced(std::int64_t{longest}, Reduce::max));
  const bool has_dense =
      problem.k().has_dense_rows() ||
      (longest > longest_whole && longest > tuning.dense_share * static_cast<double>(work) / parts);

  const bool is_forced = settings.method == "graph";
  const bool is_spread =
      settings.across_hosts || problem.comm().size() >= tuning.least_ranks_within_host;
  const bool traffic_matters =
      settings.method == "auto" && work >= tuning.least_work_to_partition && is_spread;
  Partition best{0, {}, has_dense ? longest_whole : Partition::never};
  if (!is_forced && !traffic_matters) return best;

  const auto traffic_of = [&](const Partition& partition) {
    const RankLoad load = count_load(problem.comm(), repartition(problem, extract(problem, nullptr),
                                                                 partition, settings.least_work));
    return problem.comm().reduced(load.sent_bytes, Reduce::sum) / std::int64_t{sizeof(double)};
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
      settings.across_hosts ? tuning.cost_of_value_across_hosts : tuning.cost_of_value_within_host;
  const double at_stake =
      tuning.expected_iterations * cost_of_value * static_cast<double>(least_traffic);
  if (!is_forced && at_stake < tuning.iterations_to_partition * static_cast<double>(work))
    return best;
  if (std::optional<Partition> by_graph = graph_partition(problem, parts, tuning))
    consider(std::move(*by_graph));
  return best;
}

}  // namespace aapdlp
