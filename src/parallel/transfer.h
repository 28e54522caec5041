#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "parallel/comm.h"

namespace aapdlp {

/// An all-to-all whose counts are agreed once. Items lie grouped by rank, in rank order, on both
/// sides. Counts may pass 2^31. Every call but the accessors is collective.
class Transfer {
 public:
  Transfer(const Comm& comm, std::vector<std::int64_t> send_counts);

  /// Moves items that ranks hold in order to another split of the same order.
  static Transfer between_splits(const Comm& comm, std::size_t held, std::size_t wanted);

  /// The move of the items' parts, if those of item i lie from `start[i]` to `start[i + 1]`.
  [[nodiscard]] Transfer of_parts(std::span<const std::int64_t> start) const;

  [[nodiscard]] const std::vector<std::int64_t>& send_counts() const { return send_counts_; }
  [[nodiscard]] const std::vector<std::int64_t>& receive_counts() const { return receive_counts_; }
  [[nodiscard]] std::size_t sent() const;
  [[nodiscard]] std::size_t received() const;

  template <class T, class Allocator>
  [[nodiscard]] std::vector<T, Allocator> forward(const std::vector<T, Allocator>& items) const {
    return moved(items, send_counts_, receive_counts_, received());
  }
  /// Answers, one for each item received, go back to where the items came from.
  template <class T, class Allocator>
  [[nodiscard]] std::vector<T, Allocator> backward(const std::vector<T, Allocator>& answers) const {
    return moved(answers, receive_counts_, send_counts_, sent());
  }

  /// The same between the caller's arrays.
  template <class T>
  void forward(const T* items, T* received) const {
    move(items, send_counts_, received, receive_counts_, sizeof(T));
  }
  template <class T>
  void backward(const T* answers, T* received) const {
    move(answers, receive_counts_, received, send_counts_, sizeof(T));
  }

  /// The same, without a copy on one rank.
  template <class T, class Allocator>
  [[nodiscard]] std::vector<T, Allocator> forward(std::vector<T, Allocator>&& items) const {
    return comm_.size() == 1 ? std::move(items) : forward(items);
  }
  template <class T, class Allocator>
  [[nodiscard]] std::vector<T, Allocator> backward(std::vector<T, Allocator>&& answers) const {
    return comm_.size() == 1 ? std::move(answers) : backward(answers);
  }

 private:
  template <class Items>
  [[nodiscard]] Items moved(const Items& items, const std::vector<std::int64_t>& from_counts,
                            const std::vector<std::int64_t>& to_counts, std::size_t count) const {
    static_assert(std::is_trivially_copyable_v<typename Items::value_type>);
    Items result(count);
    move(items.data(), from_counts, result.data(), to_counts, sizeof(typename Items::value_type));
    return result;
  }
  void move(const void* from, const std::vector<std::int64_t>& from_counts, void* to,
            const std::vector<std::int64_t>& to_counts, std::size_t item_bytes) const;

  Comm comm_;
  std::vector<std::int64_t> send_counts_;
  std::vector<std::int64_t> receive_counts_;
  mutable std::vector<MPI_Request> requests_;
};

/// Cuts items that the ranks hold in order into runs of equal work for the first `parts` ranks, and
/// returns how many of this rank's go to each. Collective.
template <class WorkOf>
[[nodiscard]] std::vector<std::int64_t> partition_by_work(const Comm& comm, int parts,
                                                          std::size_t items, WorkOf work_of) {
  std::vector<std::int64_t> counts(comm.size(), 0);
  if (parts == 1) {
    counts[0] = static_cast<std::int64_t>(items);
    return counts;
  }
  std::int64_t mine = 0;
  for (std::size_t item = 0; item < items; ++item) mine += work_of(item);
  const Extent work = comm.extent(mine);
  const double scale = parts / static_cast<double>(std::max<std::int64_t>(work.total, 1));
  std::int64_t before = work.first;
  for (std::size_t item = 0; item < items; ++item) {
    const double middle = static_cast<double>(before) + 0.5 * static_cast<double>(work_of(item));
    ++counts[std::min(parts - 1, static_cast<int>(middle * scale))];
    before += work_of(item);
  }
  return counts;
}

/// The same items in the same order, with `wanted` of them on this rank. Collective.
template <class T>
[[nodiscard]] std::vector<T> resplit(const Comm& comm, const std::vector<T>& items,
                                     std::size_t wanted) {
  return Transfer::between_splits(comm, items.size(), wanted).forward(items);
}

/// All the items on rank 0, and none elsewhere. Collective.
template <class T>
[[nodiscard]] std::vector<T> gather_to_root(const Comm& comm, const std::vector<T>& items) {
  const auto total = static_cast<std::size_t>(comm.extent(items.size()).total);
  return resplit(comm, items, comm.is_root() ? total : 0);
}

}  // namespace aapdlp
