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

  /// Entries that have no counterpart stay as they are.
  void from_problem(std::span<const double> whole, std::span<double> mine) const;
  void to_problem(std::span<const double> mine, std::span<double> whole) const;

  /// For each local item of the Problem, its slot counted across all ranks; -1 if it has none.
  [[nodiscard]] std::vector<Index> global_slots(std::size_t local_items, Index first_slot) const;

 private:
  static constexpr Index none = -1;

  std::vector<Index> item_in_slot_;  // for those that stay on their rank
  std::vector<Index> leaving_items_, arrivals_slots_;
  Transfer moves_;  // of the others
  mutable std::vector<double> leaving_, arriving_;
};

}  // namespace aapdlp
