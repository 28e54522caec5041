#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "parallel/comm.h"

namespace aapdlp {

/// Which rank holds which of a run of consecutive items.
class Split {
 public:
  /// Collective.
  Split(const Comm& comm, std::size_t local_count)
      : start_(comm.allgather(static_cast<std::int64_t>(local_count))), rank_(comm.rank()) {
    start_.insert(start_.begin(), 0);
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
  }

  [[nodiscard]] std::int64_t first(int rank) const { return start_[rank]; }
  [[nodiscard]] std::int64_t count(int rank) const { return start_[rank + 1] - start_[rank]; }
  [[nodiscard]] std::int64_t first() const { return first(rank_); }
  [[nodiscard]] std::int64_t count() const { return count(rank_); }
  [[nodiscard]] std::int64_t total() const { return start_.back(); }

  [[nodiscard]] bool is_local(std::int64_t item) const {
    return item >= start_[rank_] && item < start_[rank_ + 1];
  }
  [[nodiscard]] int owner(std::int64_t item) const {
    const auto after = std::upper_bound(start_.begin(), start_.end(), item);
    return static_cast<int>(after - start_.begin()) - 1;
  }

 private:
  std::vector<std::int64_t> start_;
  int rank_;
};

}  // namespace aapdlp
