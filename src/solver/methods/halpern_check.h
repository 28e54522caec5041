#pragma once

#include "solver/anderson/split_anderson.h"
#include "solver/core/scratch.h"
#include "solver/methods/method.h"

namespace aapdlp {

/// One application of T to a point z, with the residuals that the Halpern methods decide by.
struct HalpernCheck {
  explicit HalpernCheck(const Layout& layout) : image(layout, Unset{}), products(layout, Unset{}) {}

  /// Sets `image`, `products` and `residual`. The vectors of the result live in `scratch`, until
  /// that is used again. Collective.
  MapSample evaluate(const ActiveModel& model, Steps steps, const Point& z,
                     ScratchVectors& scratch);

  Point image;     ///< T(z)
  Point products;  ///< (K'y, Kx) at the image, if `has_products`
  bool has_products = false;
  /// r = |T(z) - z|_P. NaN after an overflow, or if its square is negative, which proves the step
  /// too long.
  double residual = 0;
};

}  // namespace aapdlp
