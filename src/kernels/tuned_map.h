#pragma once

#include <optional>
#include <vector>

#include "kernels/pdhg_map.h"
#include "kernels/sliced_matrix.h"
#include "kernels/submatrix.h"
#include "parallel/exchange.h"

namespace aapdlp {

/// The map as two fused sweeps over sliced copies of a submatrix and its transpose.
class TunedMap final : public PdhgMap {
 public:
  /// Collective.
  TunedMap(const Problem& problem, Submatrix submatrix, Node& node, SweepFunction sweep);

  [[nodiscard]] const Box& box() const override { return box_; }
  [[nodiscard]] std::span<double> weights() override { return box_.weight; }
  double step(const Point& z, Point& next, Steps steps, const StepExtras& extras) override;
  void halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first, std::int64_t count,
               Resting resting) override;
  void multiply(const Point& z, Point& products) override {
    multiply(SweepKind::multiply, z, products);
  }
  void multiply_sizes(const Point& z, Point& sizes) override {
    multiply(SweepKind::multiply_sizes, z, sizes);
  }
  void from_problem(std::span<const double> whole, std::span<double> mine) const override;
  void to_problem(std::span<const double> mine, std::span<double> whole) const override;
  void from_problem(std::span<const float> whole, std::span<float> mine) const override;
  void to_problem(std::span<const float> mine, std::span<float> whole) const override;
  [[nodiscard]] double waiting_seconds() const override { return exchange_.waiting_seconds(); }

 private:
  using Vector = Exchange::Vector;

  void fill_box(const Box& whole, const Submatrix& submatrix);
  template <class Real>
  void gather(std::span<const Real> whole, std::span<Real> mine) const;
  template <class Real>
  void scatter(std::span<const Real> mine, std::span<Real> whole) const;
  /// A sweep that computes vector v's entries, from the other vector.
  [[nodiscard]] Sweep sweep_for(Vector v, SweepKind kind, double step) const;
  void multiply(SweepKind kind, const Point& z, Point& products);
  double run(Vector v, const Sweep& sweep);
  /// Puts the given vectors, where not empty, where all ranks read them.
  void publish(std::span<const double> x, std::span<const double> y);

  Box box_;
  std::size_t problem_columns_;
  Exchange exchange_;
  SweepFunction sweep_;
  bool alone_;  // on one rank a sweep can read a Point in place
  std::vector<Placement> placements_;
  std::vector<SlicedMatrix> matrices_;
};

}  // namespace aapdlp
