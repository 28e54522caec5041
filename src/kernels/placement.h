#pragma once

#include <span>
#include <vector>

#include "kernels/sliced_matrix.h"
#include "parallel/transfer.h"

namespace aapdlp {

/// Where the active columns, or the active rows, of a Problem lie in a tuned map: on which rank,
/// and in which of its slots. Every call but the accessors is collective.
class Placement {
 public:
  /// `items` are local numbers in the Problem, grouped by the rank that `moves` sends them to.
  Placement(const Comm& comm, const std::vector<Index>& items, const Transfer& moves,
            const SlotOrder& order);

  [[nodiscard]] std::size_t slots() const { return item_in_slot_.size(); }

  /// For doubles and floats. Entries that have no counterpart stay as they are.
  template <class Real>
  void from_problem(std::span<const Real> whole, std::span<Real> mine) const;
  template <class Real>
  void to_problem(std::span<const Real> mine, std::span<Real> whole) const;

 private:
  static constexpr Index none = -1;

  std::vector<Index> item_in_slot_;  // for those that stay on their rank
  std::vector<Index> leaving_items_, arrivals_slots_;
  Transfer moves_;  // of the others
};

}  // namespace aapdlp
