#pragma once

#include <memory>
#include <string>

#include "model/archive.h"
#include "solver/core/scratch.h"
#include "solver/core/tuning.h"
#include "solver/metric/displacement_estimate.h"

namespace aapdlp {

/// The preconditioner of a map: the column steps D, and the dual metric M, whose inverse is the
/// rows' step. It is fitted to how far each variable has been moving. A metric may give the map
/// variables of its own, so points enter and leave the map through it.
///
/// It is for one map, which must not change while this lives. Every call but the accessors is
/// collective.
class Metric {
 public:
  virtual ~Metric() = default;

  [[nodiscard]] virtual const MetricTuning& tuning() const = 0;
  /// A line for the log.
  [[nodiscard]] virtual std::string description() const = 0;
  /// On all ranks, in nonzeros, with its share of a refit. It is counted at the last refit.
  [[nodiscard]] virtual double work_of_iteration() const = 0;

  /// Updates the displacement estimate with an epoch's move.
  virtual void observe(const Point& from, const Point& to, ScratchVectors& scratch) = 0;
  /// Sets the map's steps from the estimate. False if that fails, or would take more than
  /// `most_work` in nonzeros; the map must then take no step.
  [[nodiscard]] virtual bool refit(ScratchVectors& scratch, double most_work) = 0;
  [[nodiscard]] virtual Displacements displacements() const = 0;

  /// For the move g = T(z) - z of a step, sets `weighted` to P g and returns g'P g, where P is the
  /// matrix of the PDHG norm. It also turns the `products` that the step gave into those at T(z).
  [[nodiscard]] virtual double weigh_move(Steps steps, const Point& move, Point& products,
                                          Point& weighted) const = 0;
  /// Of x in the inverse of D, and of y in M.
  [[nodiscard]] virtual SquaredLengths squared_distance(const Point& a, const Point& b) const = 0;

  /// From the Problem's layout to the map's. `mine` must be zero on entry.
  virtual void import_point(const Point& whole, Point& mine) const = 0;
  /// The other way, with signs that the rows allow. What is outside the map stays as it is.
  virtual void export_point(const Point& mine, Point& whole) const = 0;
  /// Whether those two only move values. An epoch then survives a change of map, and products in
  /// the map are the Problem's.
  [[nodiscard]] virtual bool exports_exactly() const = 0;
  /// Saves or loads a vector of the map, with nothing lost, as NAME/x, NAME/y and perhaps more.
  virtual void serialise(Archive& archive, const std::string& name,
                         std::span<double> values) const = 0;
};

}  // namespace aapdlp
