#pragma once

#include <optional>

#include "solver/metric/metric.h"

namespace aapdlp {

/// A step of its own for each column and row. diagonal_steps.h has the formula.
class DiagonalMetric final : public Metric {
 public:
  /// With no `learnt` displacements, not even empty ones, it keeps the initial scaling for good.
  DiagonalMetric(const MapFactory& maps, const Tuning& tuning, std::optional<Displacements> learnt);

  [[nodiscard]] const MetricTuning& tuning() const override { return tuning_; }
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
  [[nodiscard]] bool exports_exactly() const override { return true; }
  void serialise(Archive& archive, const std::string& name,
                 std::span<double> values) const override;

 private:
  const MapFactory& maps_;
  const MetricTuning& tuning_;
  std::optional<DisplacementEstimate> estimate_;
  Buffer<float> factors_;
};

}  // namespace aapdlp
