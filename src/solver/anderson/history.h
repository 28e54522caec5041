#pragma once

#include <span>
#include <string>
#include <vector>

#include "solver/anderson/dense.h"
#include "solver/metric/metric.h"

namespace aapdlp {

/// The columns of an Anderson step, oldest first, and the Gram matrix of their residual changes.
/// `Real` is how they are stored and multiplied. The entries may be cut into parts, each with a
/// Gram matrix and a fit of its own. All ranks must make the same calls.
template <class Real>
class AndersonHistory {
 public:
  using Values = Buffer<Real>;

  struct Column {
    Values move;    ///< the difference of two points
    Values change;  ///< and that of their residuals
  };

  /// `lengths` are the local entries in each part. A column is allocated when first used.
  AndersonHistory(const Comm& comm, std::size_t memory, const std::vector<std::size_t>& lengths);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const Column& operator[](std::size_t i) const { return columns_[i]; }

  /// A newest column for the caller to fill. The oldest makes way if the memory is full.
  Column& append();
  void remove(std::size_t column);
  void clear() { size_ = stale_ = 0; }

  /// The inner product has changed, so the next `update` makes the whole Gram matrix anew.
  void forget_gram() { stale_ = size_; }

  /// The inner product of part p weighs entry i by `factors[p] * diagonal[i]`. Empty spans stand
  /// for ones.
  struct InnerProduct {
    std::span<const double> diagonal, factors;
  };

  /// In one allreduce, brings the Gram matrix up to date with the columns appended since the last
  /// call, and takes each change's product with `residual`. Returns the residual's squared norm.
  double update(std::span<const double> residual, const InnerProduct& inner = {});

  /// The coefficients c that minimise |residual - changes c|^2 + c'(absolute I + relative diag)c
  /// over a part, for the last `update`. False if there are none that are finite.
  [[nodiscard]] bool solve(std::size_t part, double absolute, double relative,
                           SmallVector& coefficients) const;
  /// By how much those coefficients lower the squared norm of the residual.
  [[nodiscard]] double reduction(std::size_t part, const SmallVector& coefficients) const;

  /// target -= the combination of the columns' `vector`, from its entry `first` on.
  void subtract(Values Column::*vector, std::span<const double> coefficients,
                std::span<double> target, std::size_t first = 0) const;

  void serialise(Archive& archive, const std::string& name, const Metric& metric);

 private:
  struct Part {
    std::size_t begin, end;
    SmallMatrix gram;
    SmallVector products;
  };

  void add_sums(const Part& part, std::span<const double> residual,
                std::span<const double> diagonal, double factor, double* sums) const;

  Comm comm_;
  std::size_t length_ = 0;
  std::vector<Part> parts_;
  std::vector<Column> columns_;
  std::size_t size_ = 0;
  std::size_t stale_ = 0;  // the newest columns, which the Gram matrix does not know yet
  std::vector<double> sums_;
};

extern template class AndersonHistory<float>;
extern template class AndersonHistory<double>;

}  // namespace aapdlp
