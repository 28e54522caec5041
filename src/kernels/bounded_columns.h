#pragma once

#include <array>
#include <optional>
#include <tuple>
#include <vector>

#include "kernels/capacity_search.h"
#include "kernels/sell_matrix.h"
#include "kernels/single_frame.h"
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
                 const Permutation& columns, const InstructionSet& loops);

  /// Of the bounded columns' costs and offsets, which this holds itself.
  void set_variant(Variant variant);

  /// Completes a primal sweep that `matrix` has begun: a step, or one of Halpern's.
  template <class Real>
  void step(SellMatrix& matrix, const Sweep<Real>& sweep);

  /// Completes a frame: the bounded columns get their offsets in place of their bounds, and the
  /// capacities the part of those columns' reduced costs that a GroupSweep leaves out. False if a
  /// slope on this rank is out of range.
  [[nodiscard]] bool adjust(const Point& origin, const Point& products, SingleFrame& frame) const;

  /// Adds the multipliers of the variable bounds to K'y in `products`, as
  /// `VariableBounds::complete_duals` chooses them. Returns what they add to the dual objective.
  [[nodiscard]] double absorb(const Point& point, Point& products) const;

 private:
  enum SeriesKind : std::uint8_t {
    cost,
    lower_slope,
    upper_slope,
    lower_offset,
    upper_offset,
    series_count
  };

  struct Group {
    GroupPlace place;
    std::array<std::size_t, series_count> starts{};  ///< in `series_`
    std::array<bool, series_count> varies{};
  };

  /// What a sweep has of a capacity, but for its gradient.
  template <class Real>
  struct Capacity {
    Real held, anchor, preconditioner, lower, upper;
  };

  template <class Real>
  struct Room {
    Buffer<Real> of_capacities;  ///< K'y
    Buffer<Real> unprojected;    ///< of one own group, or of all shared ones
    // Of each shared group. Between Halpern's iterations every rank keeps the capacities itself.
    std::vector<Capacity<Real>> capacities;
    std::vector<GroupSweep<Real>> sweeps;
  };

  void store_series(SeriesKind series, std::span<const double> by_column);
  template <class Real>
  [[nodiscard]] GroupSweep<Real> sweep_of(const Group& group) const;
  template <class Real>
  [[nodiscard]] GroupSweep<Real> begin(const Group& group, SellMatrix& matrix,
                                       const Sweep<Real>& sweep, Real* unprojected) const;
  template <class Real>
  [[nodiscard]] static Capacity<Real> capacity_at(std::size_t column, const Sweep<Real>& sweep);
  template <class Real>
  [[nodiscard]] double gradient_at(std::size_t column, const Sweep<Real>& sweep) const;
  template <class Real>
  [[nodiscard]] static CapacitySearch search_from(const Capacity<Real>& capacity, double gradient,
                                                  const Sweep<Real>& sweep);
  template <class Real>
  [[nodiscard]] GroupSums derivatives(GroupSweep<Real>& columns,
                                      const CapacitySearch& search) const;
  template <class Real>
  Real finish(const Group& group, GroupSweep<Real>& columns, const CapacitySearch& search,
              const Sweep<Real>& sweep) const;
  template <class Real>
  void share_capacities(const Sweep<Real>& sweep);
  template <class Real>
  void step_shared(SellMatrix& matrix, const Sweep<Real>& sweep);
  template <class OfGroup, class AtCapacity>
  void sum_by_group(const Point& point, OfGroup of_group, AtCapacity at_capacity,
                    double* total = nullptr) const;

  const LpVectors& vectors_;
  const InstructionSet& loops_;
  std::size_t first_capacity_;
  std::vector<Group> own_, shared_;  // every rank has all of the shared ones
  std::tuple<Buffer<double>, Buffer<float>> series_;
  std::tuple<Room<double>, Room<float>> room_;
  // Room for the shared groups' searches, and for what a pass over them reduces.
  std::vector<CapacitySearch> searches_;
  std::vector<std::size_t> open_;
  std::vector<double> sums_;
  std::optional<Buffer<double>> series_of_model_;  // while a variant has their place
  bool fits_single_ = true;
};

}  // namespace aapdlp
