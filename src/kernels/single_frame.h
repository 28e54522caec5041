#pragma once

#include "kernels/pdhg_map.h"

namespace aapdlp {

/// A map's vectors as seen from an *origin*, in single precision. A step on the displacement from
/// there is the same step with these in their place. Each is a difference that was taken in double
/// precision, so rounding is relative to the displacement and not to the point.
struct SingleFrame {
  /// `products` are (K'y, Kx) at the origin. False if a step is out of a float's range on this
  /// rank.
  [[nodiscard]] bool set(const LpVectors& vectors, const Point& origin, const Point& products,
                         Steps of_epoch);

  Steps steps{};
  // These are laid out as a Point.
  Buffer<float> cost;          ///< the reduced costs, and then -y
  Buffer<float> lower, upper;  ///< less x, and then less Kx
  Buffer<float> step;          ///< tau D, and then sigma E
};

/// Whether this factor leaves a float room for a product with it.
[[nodiscard]] inline bool is_in_single_range(double factor) {
  return (factor > 1e-18) & (factor < 1e18);
}

}  // namespace aapdlp
