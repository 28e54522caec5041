#include "parallel/transfer.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "parallel/backoff.h"
#include "parallel/dissemination.h"
#include "parallel/tags.h"

namespace aapdlp {
namespace {

constexpr std::size_t largest_message = std::size_t{1} << 30;  // MPI counts are ints

std::size_t total(const std::vector<std::int64_t>& counts) {
  return std::accumulate(counts.begin(), counts.end(), std::int64_t{0});
}

}  // namespace

Transfer::Transfer(const Comm& comm, std::vector<std::int64_t> send_counts)
    : comm_(comm),
      send_counts_(std::move(send_counts)),
      receive_counts_(swap_counts(comm, send_counts_)) {}

Transfer Transfer::between_splits(const Comm& comm, std::size_t held, std::size_t wanted) {
  const Extent mine = comm.extent(held);
  std::vector<std::int64_t> counts = comm.allgather(static_cast<std::int64_t>(wanted));
  std::int64_t first = 0;
  for (std::int64_t& count : counts) {
    const std::int64_t last = first + count;
    count = std::max<std::int64_t>(
        0, std::min(last, mine.first + mine.count) - std::max(first, mine.first));
    first = last;
  }
  if (first != mine.total) throw std::logic_error("two splits of one array differ in length");
  return {comm, std::move(counts)};
}

Transfer Transfer::of_parts(std::span<const std::int64_t> start) const {
  std::vector<std::int64_t> parts;
  std::int64_t first = 0;
  for (const std::int64_t count : send_counts_) {
    parts.push_back(start[first + count] - start[first]);
    first += count;
  }
  return {comm_, std::move(parts)};
}

std::size_t Transfer::sent() const { return total(send_counts_); }

std::size_t Transfer::received() const { return total(receive_counts_); }

void Transfer::move(const void* from, const std::vector<std::int64_t>& from_counts, void* to,
                    const std::vector<std::int64_t>& to_counts, std::size_t item_bytes) const {
  requests_.clear();
  const auto* source = static_cast<const char*>(from);
  auto* target = static_cast<char*>(to);
  for (int other = 0; other < comm_.size(); ++other) {
    const std::size_t out = from_counts[other] * item_bytes;
    const std::size_t in = to_counts[other] * item_bytes;
    if (other == comm_.rank()) {
      if (out > 0) std::memcpy(target, source, out);
    } else {
      for (std::size_t at = 0; at < in; at += largest_message) {
        check_mpi(MPI_Irecv(target + at, static_cast<int>(std::min(largest_message, in - at)),
                            MPI_BYTE, other, transfer_tag, comm_.handle(),
                            &requests_.emplace_back()));
      }
      for (std::size_t at = 0; at < out; at += largest_message) {
        check_mpi(MPI_Isend(source + at, static_cast<int>(std::min(largest_message, out - at)),
                            MPI_BYTE, other, transfer_tag, comm_.handle(),
                            &requests_.emplace_back()));
      }
    }
    source += out;
    target += in;
  }
  if (!requests_.empty()) wait_for(requests_);
}

}  // namespace aapdlp
