#pragma once

#include <array>
#include <vector>

#include "kernels/capacity_search.h"
#include "kernels/sell_matrix.h"
#include "kernels/variable_bounds.h"

namespace aapdlp {

/// The primal step of a tuned map's capacities and bounded columns: a projection onto their
/// variable bounds, in the norm of the preconditioner.
///
/// A group that lies on one rank is stepped there, while it is in the cache. The *shared* groups
/// are stepped together, with an allreduce for each pass over their columns. Every call is
/// collective.
class BoundedColumns {
 public:
  /// `vectors` are the map's, and must outlive this. `columns` leads from the Problem to them.
  BoundedColumns(const VariableBounds& bounds, const GroupPlaces& places, const LpVectors& vectors,
                 const Permutation& columns, GroupSweepFunction function);

  /// Completes a primal sweep that `matrix` has begun: a step, or one of Halpern's.
  void step(SellMatrix& matrix, const Sweep& sweep);

  /// Adds the multipliers of the variable bounds to K'y in `products`, as
  /// `VariableBounds::complete_duals` chooses them. Returns what they add to the dual objective.
  [[nodiscard]] double absorb(const Point& point, Point& products) const;

 private:
  /// The cost, then the slope and the offset of the lower bound, and those of the upper one.
  static constexpr std::size_t series_count = 5;

  struct Group {
    GroupPlace place;
    std::array<std::size_t, series_count> starts{};  ///< in `series_`
    std::array<bool, series_count> varies{};
  };

  void store_series(std::size_t series, std::span<const double> by_column);
  [[nodiscard]] GroupSweep sweep_of(const Group& group) const;
  /// Multiplies the group's columns, and sets up their step with `unprojected` as its room.
  [[nodiscard]] GroupSweep begin(const Group& group, SellMatrix& matrix, const Sweep& sweep,
                                 double* unprojected) const;
  [[nodiscard]] CapacitySearch::Start start_of(std::size_t capacity, const Sweep& sweep) const;
  [[nodiscard]] GroupSums pull(GroupSweep& columns, const CapacitySearch& search) const;
  void finish(const Group& group, GroupSweep& columns, const CapacitySearch& search,
              const Sweep& sweep) const;
  void step_shared(SellMatrix& matrix, const Sweep& sweep);

  const LpVectors& vectors_;
  GroupSweepFunction function_;
  std::size_t first_capacity_;
  std::vector<Group> own_, shared_;  // every rank has all of the shared ones
  Buffer<double> series_;
  Buffer<double> of_capacities_;  // K'y, from `first_capacity_` on
  Buffer<double> unprojected_;    // of one own group, or of all shared ones
};

}  // namespace aapdlp
