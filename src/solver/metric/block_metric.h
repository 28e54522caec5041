#pragma once

#include "solver/metric/metric.h"

namespace aapdlp {

/// A block-diagonal M over the map's coupled rows, whose inequalities have slacks as further
/// columns. docs/blocks.md has the formulas.
class BlockMetric final : public Metric {
 public:
  /// The map must have coupled rows.
  BlockMetric(const MapFactory& maps, const Tuning& tuning, Displacements learnt);

  [[nodiscard]] const MetricTuning& tuning() const override { return tuning_.block_metric; }
  [[nodiscard]] std::string description() const override;
  [[nodiscard]] double work_of_iteration() const override;
  void observe(const Point& from, const Point& to, ScratchVectors& scratch) override;
  [[nodiscard]] bool refit(ScratchVectors& scratch, double most_work) override;
  [[nodiscard]] Displacements displacements() const override;
  [[nodiscard]] double weigh_move(Steps steps, const Point& move, Point& products,
                                  Point& weighted) const override;
  [[nodiscard]] SquaredLengths squared_distance(const Point& a, const Point& b) const override;
  void import_point(const Point& whole, Point& mine) const override;
  void export_point(const Point& mine, Point& whole) const override;
  [[nodiscard]] bool exports_exactly() const override { return false; }
  void serialise(Archive& archive, const std::string& name,
                 std::span<double> values) const override;

 private:
  const MapFactory& maps_;
  CoupledRows& coupled_;
  const Tuning& tuning_;
  DisplacementEstimate of_point_, of_products_;
  Buffer<float> factors_;
  double work_of_factors_ = 0;
};

}  // namespace aapdlp
