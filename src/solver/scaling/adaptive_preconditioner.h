#pragma once

#include <vector>

#include "kernels/map_factory.h"
#include "solver/core/scratch.h"

namespace aapdlp {

/// Running means of how far things move in an epoch, relative to the mean move and in the scaled
/// model. Both are in the Problem's layout, and an empty one stands for ones.
struct Displacements {
  std::vector<float> of_point;          ///< (x, y)
  std::vector<float> of_products = {};  ///< K'y and the rows' slacks; kept for coupled rows only
};

/// Fits the preconditioner to how far each variable has been moving (`--rescale`).
///
/// For any positive vectors p and q, D = p / (|K|'q) and E = q / (|K|p) give |E^1/2 K D^1/2| <= 1,
/// by Schur's test; Pock-Chambolle scaling takes p and q as ones. Of all these preconditioners, the
/// one with (p, q) = |z - z*| makes the distance to the optimum z* shortest. That is unknown, so
/// (p, q) is the initial scaling times a *displacement estimate*. The map's coupled rows, if it has
/// any, are fitted to the same estimate. Every call is collective.
class AdaptivePreconditioner {
 public:
  /// For the current map, which must not change while this lives and must still have the initial
  /// scaling.
  AdaptivePreconditioner(const MapFactory& maps, Displacements given);

  /// Updates the estimate with an epoch's move.
  void observe(const Point& from, const Point& to, ScratchVectors& scratch);
  /// Sets the map's preconditioner from the estimate. False if a block cannot be factorised; the
  /// map must then take no step.
  [[nodiscard]] bool apply(ScratchVectors& scratch) const;

  /// Entries outside the map have the values that they were given.
  [[nodiscard]] Displacements displacements() const;

 private:
  const MapFactory& maps_;
  Displacements given_;
  // In the map's layout.
  std::vector<float> of_point_, of_products_;
  Buffer<float> factor_;  // the initial scaling
};

}  // namespace aapdlp
