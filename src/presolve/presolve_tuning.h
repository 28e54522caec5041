#pragma once

#include <cstdint>

namespace aapdlp {

/// How long presolve goes on. It is part of `Tuning`. A *sweep* tries the local reductions, and a
/// *round* the search for parallel rows and columns too.
struct PresolveTuning {
  std::int64_t most_sweeps = 20;  ///< of either presolve
  std::int64_t most_rounds = 5;
  /// The share of the model that a sweep or a round must remove to earn another.
  double worthwhile_sweep = 0.001;
  double worthwhile_round = 0.03;
  /// The distributed presolve keeps the original matrix beside the reduced one. That is worth its
  /// memory only if it leaves under this share of the rows and columns.
  double largest_distributed_share = 0.85;
};

}  // namespace aapdlp
