#pragma once

#include <limits>
#include <string>
#include <vector>

#include "problem/problem.h"

namespace aapdlp {

/// How the rows and columns of a Problem, or of any working set of it, are given to ranks.
struct Partition {
  static constexpr Index never = std::numeric_limits<Index>::max();

  /// Each rank gets a run of consecutive subdomains, so a working set keeps their locality when it
  /// is rebalanced. With no subdomains, each gets consecutive rows and columns in the model's
  /// order.
  int subdomains = 0;
  std::vector<int> subdomain_of;  ///< laid out as a Point
  /// A longer row is split: each rank sums the entries in its own columns, and sends that partial
  /// sum to the row's owner. Columns likewise.
  Index longest_whole = never;
  bool suits_blocks = false;  ///< `keep_neighbours_together` has been through it

  [[nodiscard]] bool is_plain() const { return subdomains == 0 && longest_whole == never; }
};

/// When a graph partition is made, and what it looks like. It is part of `Tuning`.
struct PartitionTuning {
  /// So many subdomains a rank let a working set be rebalanced to within about a tenth.
  std::int64_t subdomains_per_rank = 8;
  /// Splitting a row costs two values for each rank, so it pays only for rows longer than that.
  std::int64_t least_split_length = 48;
  /// A row with this share of a rank's work is split whatever the traffic.
  double dense_share = 0.25;
  /// For the block preconditioner, cutting an equality's entry costs so many of an inequality's.
  std::int64_t weight_of_equality = 100;

  // The cost model, in units of one nonzero's work. It is rough, and need only tell a network from
  // shared memory.
  double cost_of_value_across_hosts = 15;
  double cost_of_value_within_host = 4;
  /// Fewer ranks of one host are taken to share a cache, and to gain nothing from locality.
  std::int64_t least_ranks_within_host = 16;
  double iterations_to_partition = 1000;
  double expected_iterations = 2000;
  /// Below this much work, an iteration's time is the latency of its messages.
  std::int64_t least_work_to_partition = 100'000;
};

struct PartitionSettings {
  std::string method = "order";  ///< "auto", "order" or "graph"
  bool across_hosts = false;
  std::int64_t least_work = 1;  ///< for a rank to take part, in nonzeros
  PartitionTuning tuning = {};
};

/// Chooses by counting what an iteration would send. Collective.
[[nodiscard]] Partition choose_partition(const Problem& problem, const PartitionSettings& settings);

/// Changes to the graph's subdomains whatever the traffic, if the settings and the build allow: the
/// block preconditioner can couple only rows that are on one rank with their column. Collective.
void keep_neighbours_together(const Problem& problem, const PartitionSettings& settings,
                              Partition& partition);

}  // namespace aapdlp
