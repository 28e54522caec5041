#pragma once

#include <cstdint>
#include <span>

#include "parallel/expects.h"
#include "parallel/vector_loops.h"
#include "problem/lp_vectors.h"

namespace aapdlp {

class CoupledRows;

/// Step sizes in the scaled model.
struct Steps {
  double primal;  ///< tau
  double dual;    ///< sigma
};

/// What a step may do besides, in the same pass.
struct StepExtras {
  Point* products = nullptr;  ///< receives (K'y, K(2 x_next - x))
  Point* sum = nullptr;       ///< has the result added to it
  bool measure = false;       ///< return this rank's part of |T(z) - z|^2, in the scaled model
  bool chained = false;       ///< z is the result, unchanged, of a step that was the last call
};

/// Checkpoints store these numbers.
enum class WorkingSetStatus : std::uint8_t {
  frozen = 0,  ///< outside the working set
  active = 1,
  /// In the set, but only a neighbour could move it, so a map may leave it out if it has none.
  resting = 2
};

/// The part of a model that is iterated on, when that is not all of it.
struct Restriction {
  std::span<const WorkingSetStatus> status;  ///< laid out as the Problem's points
  const Point& frozen;                       ///< x of the frozen columns; frozen rows have y = 0
};

/// The model, or one of its two feasibility problems. Checkpoints store these numbers.
enum class Variant : std::int64_t { model, zero_costs, zero_bounds };

/// What a method decides for each iteration k of `PdhgMap::halpern`.
class HalpernSchedule {
 public:
  virtual ~HalpernSchedule() = default;

  /// The share of the reflected point.
  [[nodiscard]] virtual double mix(std::int64_t k) const = 0;
  /// Whether the entries of z that equal the anchor's are left as they are.
  [[nodiscard]] virtual bool skips_resting(std::int64_t k) const = 0;
};

/// The PDHG map T of a Problem or of a restriction of it, on points in a layout of its own:
///
///     x_next = clip(x - tau D (c - K'y)),   y_next = prox(y - sigma E K(2 x_next - x)),
///
/// where D and E are the two parts of the diagonal preconditioner. With `coupled_rows`, some rows
/// take another step, and the map is that of the model with their slacks as further columns.
/// The rows of variable bounds may be left out of K; the clip then projects onto them too.
///
/// Every call but the accessors is collective. Only variable bounds that span ranks make a step
/// reduce or allocate.
class PdhgMap {
 public:
  virtual ~PdhgMap() = default;

  /// The vectors of the model, in this map's layout. Frozen columns are in the row bounds and the
  /// constant. Padding behaves as a column fixed at 0 or a free row.
  [[nodiscard]] virtual const LpVectors& vectors() const = 0;
  [[nodiscard]] const Layout& layout() const { return vectors().layout; }

  /// That of `vectors`, for a method to change.
  [[nodiscard]] virtual std::span<double> preconditioner() = 0;

  /// Changes the costs or bounds of `vectors`, and keeps the steps. Only the tuned map can.
  virtual void set_variant(Variant /*variant*/) { expects(false, "the map has variants"); }

  /// Null unless the map has the block preconditioner.
  [[nodiscard]] virtual CoupledRows* coupled_rows() { return nullptr; }

  /// Adds the multipliers of the variable bounds to the K'y of `products`, which are those at
  /// `point`. Returns what they add to the dual objective.
  virtual double absorb(const Point& /*point*/, Point& /*products*/) const { return 0; }

  virtual double step(const Point& z, Point& next, Steps steps, const StepExtras& extras) = 0;

  /// Does `halpern_update` with T(z) and `schedule.mix(k)`, for `count` values of k from `first`.
  /// The result does not depend on how a run is cut into calls.
  virtual void halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first,
                       std::int64_t count, const HalpernSchedule& schedule) = 0;

  /// Prepares `displace` for an epoch with this anchor, these steps and today's preconditioner.
  /// False if the map cannot do that epoch in single precision.
  [[nodiscard]] virtual bool set_origin(const Point& /*anchor*/, Steps /*steps*/,
                                        Point& /*scratch*/) {
    return false;
  }
  /// `halpern` in single precision, on the displacement z - anchor.
  virtual void displace(std::span<float> /*displacement*/, std::int64_t /*first*/,
                        std::int64_t /*count*/, const HalpernSchedule& /*schedule*/) {}

  /// products = (K'y, Kx)
  virtual void multiply(const Point& z, Point& products) = 0;
  /// sizes = (|K|'|y|, |K||x|), without the frozen rows and columns.
  virtual void multiply_absolute(const Point& z, Point& sizes) = 0;

  /// Between the Problem's layout and this one. Entries that are not in the map stay as they are.
  virtual void from_problem(std::span<const double> whole, std::span<double> mine) const = 0;
  virtual void to_problem(std::span<const double> mine, std::span<double> whole) const = 0;
  virtual void from_problem(std::span<const float> whole, std::span<float> mine) const = 0;
  virtual void to_problem(std::span<const float> mine, std::span<float> whole) const = 0;

  [[nodiscard]] virtual double waiting_seconds() const { return 0; }
};

/// z = anchor + mix * (2 image - z - anchor), which leaves an entry that does not move exact.
inline void halpern_update(Point& z, const Point& image, const Point& anchor, double mix) {
  for_each_index(0, z.size(),
                 [now = z.data(), next = image.data(), from = anchor.data(), mix](std::size_t i) {
                   now[i] = from[i] + mix * (next[i] + (next[i] - now[i]) - from[i]);
                 });
}

}  // namespace aapdlp
