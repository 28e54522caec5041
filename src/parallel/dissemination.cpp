#include "parallel/dissemination.h"

#include <algorithm>
#include <array>

#include "parallel/backoff.h"
#include "parallel/narrowing.h"
#include "parallel/tags.h"

namespace aapdlp {
namespace {

/// Sends `out` so many places up the ring of ranks, and receives `in` from as far down.
template <class T>
void shift(const Comm& comm, int places, std::span<const T> out, std::span<T> in) {
  const int to = (comm.rank() + comm.size() + places) % comm.size();
  const int from = (comm.rank() + comm.size() - places) % comm.size();
  const int bytes = message_length(out.size_bytes());
  std::array<MPI_Request, 2> requests{};
  check_mpi(
      MPI_Irecv(in.data(), bytes, MPI_BYTE, from, dissemination_tag, comm.handle(), &requests[0]));
  check_mpi(
      MPI_Isend(out.data(), bytes, MPI_BYTE, to, dissemination_tag, comm.handle(), &requests[1]));
  wait_for(requests);
}

}  // namespace

// Until the last rotation, place k holds the value of the rank k places up the ring.
void disseminate(const Comm& comm, std::span<const std::byte> mine, std::span<std::byte> all) {
  std::ranges::copy(mine, all.begin());
  for (int held = 1; held < comm.size(); held *= 2) {
    const std::size_t bytes = std::min(held, comm.size() - held) * mine.size();
    shift<std::byte>(comm, -held, all.first(bytes), all.subspan(held * mine.size(), bytes));
  }
  std::rotate(all.begin(), all.end() - comm.rank() * std::ssize(mine), all.end());
}

// The count in place k has k places to go, and makes one hop for each bit of k.
std::vector<std::int64_t> swap_counts(const Comm& comm, std::span<const std::int64_t> counts) {
  std::vector<std::int64_t> by_distance(counts.size());
  std::ranges::rotate_copy(counts, counts.begin() + comm.rank(), by_distance.begin());
  std::vector<std::int64_t> out;
  std::vector<std::int64_t> in;
  for (int hop = 1; hop < comm.size(); hop *= 2) {
    out.clear();
    for (int k = hop; k < comm.size(); k = (k + 1) | hop) out.push_back(by_distance[k]);
    in.resize(out.size());
    shift<std::int64_t>(comm, hop, out, in);
    auto next = in.begin();
    for (int k = hop; k < comm.size(); k = (k + 1) | hop) by_distance[k] = *next++;
  }
  std::ranges::reverse(by_distance);
  std::rotate(by_distance.begin(), by_distance.end() - 1 - comm.rank(), by_distance.end());
  return by_distance;
}

Extent scan_counts(const Comm& comm, std::int64_t count) {
  // Of this rank and those within reach below it, and likewise above it.
  std::array sums{count, count};
  for (int reach = 1; reach < comm.size(); reach *= 2) {
    const std::array ends{comm.rank() >= reach ? comm.rank() - reach : MPI_PROC_NULL,
                          comm.rank() + reach < comm.size() ? comm.rank() + reach : MPI_PROC_NULL};
    std::array<std::int64_t, 2> further{};
    std::array<MPI_Request, 4> requests{};
    for (const int side : {0, 1}) {
      check_mpi(MPI_Irecv(&further[side], 1, MPI_INT64_T, ends[side], dissemination_tag,
                          comm.handle(), &requests[side]));
      check_mpi(MPI_Isend(&sums[side], 1, MPI_INT64_T, ends[1 - side], dissemination_tag,
                          comm.handle(), &requests[2 + side]));
    }
    wait_for(requests);
    for (const int side : {0, 1}) sums[side] += further[side];
  }
  return {sums[0] - count, count, sums[0] + sums[1] - count};
}

}  // namespace aapdlp
