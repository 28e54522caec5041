#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "parallel/comm.h"
#include "parallel/memory.h"

namespace aapdlp {

/// The ranks on this rank's host, and one block of memory that they share. Where memory cannot be
/// shared, or is not to be, every rank is a node of its own.
class Node {
 public:
  /// Collective on `world`.
  Node(const Comm& world, bool share);

  [[nodiscard]] Comm comm() const { return comm_.view(); }
  /// The node's ranks, by their numbers in the world, ascending.
  [[nodiscard]] const std::vector<int>& members() const { return members_; }

  /// Makes the block hold at least `count` doubles; what it held may be lost. If the system has no
  /// room, the node falls apart into single ranks and the result is false. Collective on the node.
  [[nodiscard]] bool reserve(std::size_t count);
  [[nodiscard]] double* memory() { return mapping_ ? mapping_.get() : private_memory_.data(); }

 private:
  struct Unmap {
    std::size_t bytes;
    void operator()(double* memory) const;
  };

  [[nodiscard]] bool map_shared(std::size_t bytes);

  OwnedComm comm_;
  int world_rank_;
  std::vector<int> members_;
  std::size_t capacity_ = 0;
  std::unique_ptr<double, Unmap> mapping_{nullptr, Unmap{0}};
  Buffer<double> private_memory_;
};

}  // namespace aapdlp
