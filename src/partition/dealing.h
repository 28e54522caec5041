#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "parallel/index.h"
#include "parallel/split.h"

namespace aapdlp {

/// Deals a graph's vertices out to the ranks in short runs, so that each has an even share of the
/// graph and of any large part of it. In the model's order a few ranks may have nearly all. They
/// would do most of the partitioner's work, and PT-Scotch 7.0.3 may fail as it folds such a graph.
///
/// Every call but the accessors is collective.
class Dealing {
 public:
  /// `before` must have a vertex for each rank, in all.
  Dealing(const Comm& comm, const Split& before);

  [[nodiscard]] const Split& split() const { return after_; }
  /// Of a vertex, by its global number before.
  [[nodiscard]] int rank_of(Index vertex) const {
    const Index run = vertex / run_length_;
    return static_cast<int>((run % comm_.size() + first_rank_[run / comm_.size()]) % comm_.size());
  }
  [[nodiscard]] Index number_of(Index vertex) const {
    const Index round = vertex / run_length_ / comm_.size();
    return static_cast<Index>(after_.first(rank_of(vertex))) + round * run_length_ +
           vertex % run_length_;
  }

  /// From a value for each of this rank's vertices before to one for each after, and back.
  [[nodiscard]] std::vector<Index> deal(std::span<const Index> before) const;
  [[nodiscard]] std::vector<int> take_back(const std::vector<int>& after) const;

 private:
  [[nodiscard]] std::vector<std::int64_t> counts_by_rank() const;

  Comm comm_;
  Index first_, count_, run_length_;
  std::vector<int> first_rank_;  // of each round
  Split after_;
};

}  // namespace aapdlp
