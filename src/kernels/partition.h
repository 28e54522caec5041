#pragma once

#include <limits>
#include <string>
#include <vector>

#include "problem/problem.h"

namespace aapdlp {

/// How the rows and columns of a Problem, or of any working set of it, are given to ranks.
struct Partition {
  static constexpr Index never = std::numeric_limits<Index>::max();

  /// Each rank gets a run of consecutive blocks, so a working set keeps their locality when it is
  /// rebalanced. With no blocks, each gets consecutive rows and columns in the model's order.
  int blocks = 0;
  std::vector<int> block_of;  ///< laid out as a Point
  /// A longer row is split: each rank sums the entries in its own columns, and sends that partial
  /// sum to the row's owner. Columns likewise.
  Index longest_whole = never;
  bool suits_blocks = false;  ///< `keep_neighbours_together` has been through it

  [[nodiscard]] bool is_plain() const { return blocks == 0 && longest_whole == never; }
};

struct PartitionSettings {
  std::string method = "order";  ///< "auto", "order" or "graph"
  bool across_hosts = false;
  std::int64_t least_work = 1;  ///< for a rank to take part, in nonzeros
};

/// Chooses by counting what an iteration would send. Collective.
[[nodiscard]] Partition choose_partition(const Problem& problem, const PartitionSettings& settings);

/// Changes to the graph's blocks whatever the traffic, if the settings and the build allow: the
/// block preconditioner can couple only rows that are on one rank with their column. Collective.
void keep_neighbours_together(const Problem& problem, const PartitionSettings& settings,
                              Partition& partition);

}  // namespace aapdlp
