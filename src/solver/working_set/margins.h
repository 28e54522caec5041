#pragma once

#include <span>
#include <string>
#include <vector>

#include "kernels/pdhg_map.h"
#include "solver/core/serialise.h"
#include "solver/core/tuning.h"

namespace aapdlp {

/// How safely each column and row of the whole model can be frozen.
///
/// The *margin* of a column on a bound is its reduced cost, signed so that a positive one holds it
/// there. That of a row with y = 0 is its slack. *Safety* is the margin divided by the recent
/// movement of (K'y)_j or (Kx)_i. It is negative for an entry that the next iteration would move.
class Margins {
 public:
  /// From the products (K'y, Kx) at the first point.
  Margins(const Point& products, const Tuning::Freezing& tuning);

  struct Measured {
    Point safeties;
    double outside_residual;  ///< the part of r that the frozen entries would add
  };

  /// From the products at `point`, whose memory the result takes over. Collective.
  [[nodiscard]] Measured measure(const LpVectors& vectors, Steps steps,
                                 std::span<const WorkingSetStatus> statuses, const Point& point,
                                 Point products);
  /// The point last measured starts an epoch.
  void start_epoch() { at_epoch_start_ = at_last_pricing_; }

  void serialise(Archive& archive, const std::string& group, const Layout& layout);

 private:
  const Tuning::Freezing& tuning_;
  // Of the products. Single precision is enough to compare a margin with a movement.
  std::vector<float> at_last_pricing_, at_epoch_start_, movement_;
};

}  // namespace aapdlp
