#pragma once

#include <optional>
#include <vector>

#include "problem/problem.h"

namespace aapdlp {

/// Cuts the bipartite graph of rows and columns into `subdomains` subdomains of about equal work,
/// with few entries between them. Blocks with near numbers tend to be neighbours. Rows and columns
/// longer than `longest` are left without edges, and cutting an entry of an equality costs
/// `weight_of_equality`. Returns the subdomain of each, laid out as a Point, or nothing if there is
/// no partitioner, or fewer vertices than ranks. Collective.
[[nodiscard]] std::optional<std::vector<int>> graph_subdomains(const Problem& problem,
                                                               int subdomains, Index longest,
                                                               std::int64_t weight_of_equality = 1);

}  // namespace aapdlp
