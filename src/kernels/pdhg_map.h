#pragma once

#include <cstdint>
#include <span>

#include "kernels/box.h"
#include "kernels/vector_loops.h"

namespace aapdlp {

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

/// Whether a column or row is iterated on. Checkpoints store these numbers.
enum class Activity : std::uint8_t {
  frozen = 0,
  moving = 1,
  /// It is at rest and only a neighbour could move it, so a map may leave it out if it has none.
  watched = 2
};

/// The part of a model that is iterated on, when that is not all of it.
struct Restriction {
  std::span<const Activity> active;  ///< laid out as the Problem's points
  const Point& frozen;               ///< x of the other columns; frozen rows have y = 0
};

/// What Halpern's iterations do with a line that stands exactly at its anchor.
enum class Resting { updated, mostly_passed_over };

/// Whether iteration k of an epoch leaves such lines where they are. Most that will move start at
/// once, and the others lose at most four iterations.
[[nodiscard]] inline bool passes_over(Resting resting, std::int64_t k) {
  return resting == Resting::mostly_passed_over && k > 2 && k % 5 != 0;
}

/// What one rank does for an iteration on the whole model.
struct RankLoad {
  std::int64_t nonzeros = 0;
  std::int64_t sent_bytes = 0;
  std::int64_t sent_messages = 0;
};

/// The PDHG map T of a Problem or of a restriction of it, on points in a layout of its own:
///
///     x_next = clip(x - tau w (c - K'y)),   y_next = prox(y - sigma w K(2 x_next - x)).
///
/// Every call but the accessors is collective. None reduces, and only `from_problem` and
/// `to_problem` allocate.
class PdhgMap {
 public:
  virtual ~PdhgMap() = default;

  /// The vectors of the model, in this map's layout. Frozen columns are in the row bounds and the
  /// constant. Padding behaves as a column fixed at 0 or a free row.
  [[nodiscard]] virtual const Box& box() const = 0;
  [[nodiscard]] const Layout& layout() const { return box().layout; }

  /// The box's weights, which a method may change.
  [[nodiscard]] virtual std::span<double> weights() = 0;

  virtual double step(const Point& z, Point& next, Steps steps, const StepExtras& extras) = 0;

  /// Does `halpern_update` with T(z) and `halpern_mix(k)`, for `count` values of k from `first`.
  /// The result does not depend on how a run is cut into calls.
  virtual void halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first,
                       std::int64_t count, Resting resting) = 0;

  /// products = (K'y, Kx)
  virtual void multiply(const Point& z, Point& products) = 0;
  /// sizes = (|K|'|y|, |K||x|), without the frozen rows and columns.
  virtual void multiply_sizes(const Point& z, Point& sizes) = 0;

  /// Between the Problem's layout and this one. Entries that are not in the map stay as they are.
  virtual void from_problem(std::span<const double> whole, std::span<double> mine) const = 0;
  virtual void to_problem(std::span<const double> mine, std::span<double> whole) const = 0;
  virtual void from_problem(std::span<const float> whole, std::span<float> mine) const = 0;
  virtual void to_problem(std::span<const float> mine, std::span<float> whole) const = 0;

  [[nodiscard]] virtual double waiting_seconds() const { return 0; }
};

/// The share of the reflected point in Halpern's iteration k, counted from 0.
[[nodiscard]] inline double halpern_mix(std::int64_t k) {
  return static_cast<double>(k + 1) / static_cast<double>(k + 2);
}

/// z = anchor + mix * (2 image - z - anchor), which leaves an entry that does not move exact.
inline void halpern_update(Point& z, const Point& image, const Point& anchor, double mix) {
  for_each_index(0, z.size(),
                 [now = z.data(), next = image.data(), from = anchor.data(), mix](std::size_t i) {
                   now[i] = from[i] + mix * (next[i] + (next[i] - now[i]) - from[i]);
                 });
}

}  // namespace aapdlp
