#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "parallel/comm.h"

// Collectives in ceil(log2(ranks)) rounds, in which a rank talks to those 1, 2, 4, ... places away.
// MPI's nonblocking all-gather and all-to-all may message every rank, as Open MPI's do, and its
// blocking ones spin while they wait.

namespace aapdlp {

/// Bruck's all-gather. `all` has room for `mine` of each rank, and gets them in rank order.
void disseminate(const Comm& comm, std::span<const std::byte> mine, std::span<std::byte> all);

/// Bruck's all-to-all, of one count for each rank. Returns each rank's count for this one.
[[nodiscard]] std::vector<std::int64_t> swap_counts(const Comm& comm,
                                                    std::span<const std::int64_t> counts);

/// A prefix sum from both ends at once, which gives the total too.
[[nodiscard]] Extent scan_counts(const Comm& comm, std::int64_t count);

}  // namespace aapdlp
