#pragma once

#include "kernels/pdhg_map.h"

namespace aapdlp {

/// One application of the map to a point z, with what Halpern's checks need of it.
struct Evaluation {
  explicit Evaluation(const Layout& layout)
      : image(layout, Unset{}), move(layout, Unset{}), metric_move(layout, Unset{}) {}

  /// Also gives the image's products (K'y, Kx). `z` may be this `move`. Collective.
  void evaluate(PdhgMap& map, Steps steps, const Point& z, Point& products);

  Point image;        ///< T(z)
  Point move;         ///< g = T(z) - z
  Point metric_move;  ///< M g, where |g|^2 = |g_x|^2 / tau + |g_y|^2 / sigma + 2 g_y' K g_x
  /// |g| in that metric, in which T is firmly non-expansive. NaN after an overflow, or if the
  /// square is negative, which proves the step too long.
  double residual = 0;
};

}  // namespace aapdlp
