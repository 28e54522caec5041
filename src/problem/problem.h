#pragma once

#include <memory>
#include <optional>

#include "problem/lp_vectors.h"
#include "problem/matrix.h"

namespace aapdlp {

/// A minimisation against which points can be judged. The products are collective.
class LinearModel {
 public:
  virtual ~LinearModel() = default;

  [[nodiscard]] virtual const LpVectors& vectors() const = 0;
  /// products = (K'y, Kx)
  virtual void multiply(const Point& point, Point& products) const = 0;
  /// sizes = (|K|'|y|, |K||x|): the sum of the sizes of each product's terms.
  virtual void multiply_absolute(const Point& point, Point& sizes) const = 0;

  [[nodiscard]] const Layout& layout() const { return vectors().layout; }
  [[nodiscard]] const Comm& comm() const { return vectors().layout.comm; }
};

/// The model that is iterated on: K as a PETSc matrix in the model's own order, with its rows split
/// by work and its columns evenly.
class Problem final : public LinearModel {
 public:
  /// From a valid model in any split. Collective.
  Problem(const Comm& comm, Lp lp, ModelUse use = ModelUse::iterating);
  /// The matrix of `other` with other costs or bounds in the same layout. The matrix is shared,
  /// unless it lacks a Mat that is needed. Collective.
  Problem(const Problem& other, LpVectors vectors, ModelUse use = ModelUse::iterating);

  [[nodiscard]] const LpVectors& vectors() const override { return *vectors_; }
  void multiply(const Point& point, Point& products) const override;
  void multiply_absolute(const Point& point, Point& sizes) const override;

  [[nodiscard]] const Matrix& k() const { return *k_; }
  /// The number of entries in each column and row, laid out as a Point.
  [[nodiscard]] std::span<const Index> lengths() const { return *lengths_; }
  [[nodiscard]] std::int64_t nonzeros() const { return nonzeros_; }
  /// Of the columns, and of the rows.
  [[nodiscard]] const Split& columns() const { return *columns_; }
  [[nodiscard]] const Split& rows() const { return *rows_; }

  [[nodiscard]] std::span<double> preconditioner() { return vectors_->preconditioner; }

 private:
  std::optional<LpVectors> vectors_;
  std::optional<Split> columns_, rows_;
  std::shared_ptr<Matrix> k_;
  std::shared_ptr<const std::vector<Index>> lengths_;
  std::int64_t nonzeros_;
};

/// What updating one row or column costs, in nonzeros.
inline constexpr std::int64_t work_of_an_update = 3;

}  // namespace aapdlp
