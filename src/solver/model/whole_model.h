#pragma once

#include <algorithm>
#include <cmath>

#include "problem/problem.h"

namespace aapdlp {

/// A model that rank 0 holds whole, used where it lies: it is multiplied only a few times.
class WholeModel final : public LinearModel {
 public:
  /// Collective. `lp` must outlive this.
  WholeModel(const Comm& comm, const Lp& lp) : matrix_(lp.matrix), vectors_(vectors_of(comm, lp)) {
    vectors_.preconditioner = Buffer<double>();
  }

  [[nodiscard]] const LpVectors& vectors() const override { return vectors_; }

  void multiply(const Point& point, Point& products) const override {
    sum_terms(point, products, [](double term) { return term; });
  }
  void multiply_absolute(const Point& point, Point& sizes) const override {
    sum_terms(point, sizes, [](double term) { return std::abs(term); });
  }

 private:
  template <class Term>
  void sum_terms(const Point& point, Point& sums, Term term) const {
    sums.fill(0);
    for (Index row = 0; row < matrix_.rows(); ++row) {
      const double y = point.y()[row];
      double sum = 0;
      for (std::int64_t k = matrix_.start[row]; k < matrix_.start[row + 1]; ++k) {
        sum += term(matrix_.value[k] * point[matrix_.index[k]]);
        sums[matrix_.index[k]] += term(matrix_.value[k] * y);
      }
      sums.y()[row] = sum;
    }
  }

  const SparseRows& matrix_;
  LpVectors vectors_;
};

}  // namespace aapdlp
