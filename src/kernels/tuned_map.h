#pragma once

#include <optional>
#include <vector>

#include "kernels/bounded_columns.h"
#include "kernels/coupled_rows.h"
#include "kernels/pdhg_map.h"
#include "kernels/sell_matrix.h"
#include "kernels/submatrix.h"

namespace aapdlp {

/// The map as two fused sweeps over a SellMatrix.
class TunedMap final : public PdhgMap {
 public:
  /// `blocks` is null unless there are coupled rows; those must be fitted before the first step.
  /// Collective.
  TunedMap(const Problem& problem, Submatrix submatrix, const VariableBounds& bounds,
           const BlockTuning* blocks, Node& node, const InstructionSet& loops);

  [[nodiscard]] const LpVectors& vectors() const override { return vectors_; }
  [[nodiscard]] std::span<double> preconditioner() override { return vectors_.preconditioner; }
  [[nodiscard]] CoupledRows* coupled_rows() override { return coupled_ ? &*coupled_ : nullptr; }
  void set_variant(Variant variant) override;
  double absorb(const Point& point, Point& products) const override {
    return bounded_ ? bounded_->absorb(point, products) : 0;
  }
  double step(const Point& z, Point& next, Steps steps, const StepExtras& extras) override;
  void halpern(Point& z, const Point& anchor, Steps steps, std::int64_t first, std::int64_t count,
               const HalpernSchedule& schedule) override;
  [[nodiscard]] bool set_origin(const Point& anchor, Steps steps, Point& scratch) override;
  void displace(std::span<float> displacement, std::int64_t first, std::int64_t count,
                const HalpernSchedule& schedule) override;
  void multiply(const Point& z, Point& products) override;
  void multiply_absolute(const Point& z, Point& sizes) override;
  void from_problem(std::span<const double> whole, std::span<double> mine) const override;
  void to_problem(std::span<const double> mine, std::span<double> whole) const override;
  void from_problem(std::span<const float> whole, std::span<float> mine) const override;
  void to_problem(std::span<const float> mine, std::span<float> whole) const override;
  [[nodiscard]] double waiting_seconds() const override { return matrix_->waiting_seconds(); }
  /// K, in this map's layout.
  [[nodiscard]] _p_Mat* mat() const { return matrix_->mat(); }

 private:
  struct Iterations {
    std::int64_t first, count;
    const HalpernSchedule& schedule;
  };

  void fill_vectors(const LpVectors& whole, const Submatrix& submatrix);
  template <class Real>
  double run_primal(const Sweep<Real>& sweep);
  template <class Real, class StepCoupled>
  void run_halpern(std::span<Real> z, std::array<Sweep<Real>, 2> sweeps, Iterations iterations,
                   Real* activities, StepCoupled step_coupled);
  template <class Real>
  void gather(std::span<const Real> whole, std::span<Real> mine) const;
  template <class Real>
  void scatter(std::span<const Real> mine, std::span<Real> whole) const;

  LpVectors vectors_;
  std::size_t problem_columns_;
  std::vector<Permutation> permutations_;
  std::optional<CoupledRows> coupled_;
  std::optional<BoundedColumns> bounded_;
  SingleFrame frame_;
  // The model's, while a variant has their place.
  std::optional<Buffer<double>> cost_, lower_, upper_;
  double constant_;
  std::optional<SellMatrix> matrix_;  // made last, as it reads the vectors
};

}  // namespace aapdlp
