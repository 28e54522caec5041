#pragma once

#include <span>
#include <vector>

#include "kernels/slot_order.h"
#include "parallel/transfer.h"

namespace aapdlp {

/// Where the active columns, or the active rows, of a Problem lie in a tuned map: on which rank,
/// and in which of its slots. Every call but the accessors is collective.
class Placement {
 public:
  /// `items` are local numbers in the Problem, ascending, and `moves` sends them to their ranks.
  Placement(const Comm& comm, std::span<const Index> items, const Transfer& moves,
            const SlotOrder& order);

  [[nodiscard]] std::size_t slots() const { return slots_; }
  [[nodiscard]] const std::vector<Index>& padding() const { return padding_; }

  /// For doubles and floats. Entries that have no counterpart stay as they are.
  template <class Real>
  void from_problem(std::span<const Real> whole, std::span<Real> mine) const;
  template <class Real>
  void to_problem(std::span<const Real> mine, std::span<Real> whole) const;

 private:
  /// Calls `visit(item, slot)` for each item that stays on its rank.
  template <class Visit>
  void for_each_staying(Visit visit) const;

  std::size_t slots_;
  std::vector<Index> padding_;
  Buffer<Index> staying_slots_;
  Buffer<Index> staying_items_;  // empty if they are consecutive
  Index first_staying_ = 0;
  std::vector<Index> leaving_items_, arrivals_slots_;
  Transfer moves_;  // of those two
};

}  // namespace aapdlp
