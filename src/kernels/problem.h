#pragma once

#include <optional>

#include "kernels/box.h"
#include "parallel/matrix.h"

namespace aapdlp {

/// A minimisation against which points can be judged. The products are collective.
class LinearModel {
 public:
  virtual ~LinearModel() = default;

  [[nodiscard]] virtual const Box& box() const = 0;
  /// products = (K'y, Kx)
  virtual void multiply(const Point& point, Point& products) const = 0;
  /// sizes = (|K|'|y|, |K||x|): how large the terms of each product are.
  virtual void multiply_sizes(const Point& point, Point& sizes) const = 0;

  [[nodiscard]] const Layout& layout() const { return box().layout; }
  [[nodiscard]] const Comm& comm() const { return box().layout.comm; }
};

/// The model that is iterated on: K as a PETSc matrix in the model's own order, with its rows split
/// by work and its columns evenly.
class Problem final : public LinearModel {
 public:
  /// From a valid model in any split. Collective.
  Problem(const Comm& comm, Lp lp);

  [[nodiscard]] const Box& box() const override { return *box_; }
  void multiply(const Point& point, Point& products) const override;
  void multiply_sizes(const Point& point, Point& sizes) const override;

  [[nodiscard]] const Matrix& k() const { return *k_; }
  /// The number of entries in each column and row, laid out as a Point.
  [[nodiscard]] std::span<const Index> lengths() const { return lengths_; }
  [[nodiscard]] std::int64_t nonzeros() const { return nonzeros_; }
  /// Of the columns, and of the rows.
  [[nodiscard]] const Split& columns() const { return *columns_; }
  [[nodiscard]] const Split& rows() const { return *rows_; }

  [[nodiscard]] std::span<double> weights() { return box_->weight; }

 private:
  std::optional<Box> box_;
  std::optional<Split> columns_, rows_;
  std::optional<Matrix> k_;
  std::vector<Index> lengths_;
  std::int64_t nonzeros_;
};

/// What updating one row or column costs, in nonzeros.
inline constexpr std::int64_t work_of_an_update = 3;

}  // namespace aapdlp
