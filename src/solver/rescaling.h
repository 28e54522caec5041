#pragma once

#include <vector>

#include "solver/method.h"

namespace aapdlp {

/// Fits the step of each column and row to how far it has been moving.
///
/// For any positive vector (p, q), the weights p / (|K|'q) and q / (|K|p) keep the scaled matrix's
/// norm at most 1, by Schur's test; Pock-Chambolle scaling takes p and q as ones. Of all these, the
/// way left to the optimum is shortest when (p, q) is that way itself, entry by entry. So (p, q)
/// is the first scaling times a *reach*: a running mean of each entry's moves, over an epoch,
/// relative to those of the others. Every call is collective.
class Rescaling {
 public:
  /// With a reach of 1 everywhere. The map must still have the first scaling's weights.
  explicit Rescaling(const MethodContext& context);

  /// Learns from an epoch's move.
  void observe(const Point& from, const Point& to);
  /// Sets the map's weights. The two points, in its layout, are overwritten.
  void apply(Point& scratch, Point& more_scratch) const;

  /// Called before the map is rebuilt, and after. Frozen entries keep their reach.
  void leave_map();
  void enter_map();

  void exchange_state(Archive& archive);

 private:
  void start_on_map();

  MethodContext context_;
  // In the Problem's layout: stale for entries in the map, and empty until the first is left.
  std::vector<float> whole_reach_;
  std::vector<float> reach_;  // in the map's layout
  Buffer<float> factor_;      // of the first scaling, in the map's layout
};

}  // namespace aapdlp
