#pragma once

#include <span>
#include <string>
#include <vector>

#include "solver/dense.h"
#include "solver/method.h"

namespace aapdlp {

/// The columns of an Anderson step, oldest first, and the Gram matrix of their residual changes.
/// `Real` is how they are stored and multiplied. All ranks must make the same calls.
template <class Real>
class AndersonHistory {
 public:
  using Values = std::vector<Real, CacheLineAllocator<Real>>;

  struct Column {
    Values move;    ///< the difference of two points
    Values change;  ///< and that of their residuals
  };

  /// For columns of `length` local entries. Each is allocated when first used.
  AndersonHistory(const Comm& comm, std::size_t memory, std::size_t length);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const Column& operator[](std::size_t i) const { return columns_[i]; }

  /// A newest column for the caller to fill. The oldest makes way if the memory is full.
  Column& append();
  void remove(std::size_t column);
  void clear() { size_ = stale_ = 0; }

  /// The metric has changed, so the next `update` makes the whole Gram matrix anew.
  void forget_gram() { stale_ = size_; }

  /// In one allreduce, brings the Gram matrix up to date with the columns appended since the last
  /// call, and takes each change's product with `residual`. `metric` is diagonal; empty means the
  /// identity. Returns the squared norm of the residual.
  double update(std::span<const double> residual, std::span<const double> metric = {});

  /// The coefficients c that minimise |residual - changes c|^2 + c'(absolute I + relative diag)c,
  /// for the last `update`. False if there are none that are finite.
  [[nodiscard]] bool solve(double absolute, double relative, SmallVector& coefficients) const;
  /// By how much those coefficients lower the squared norm of the residual.
  [[nodiscard]] double reduction(const SmallVector& coefficients) const;

  /// target -= the combination of the columns' `part`.
  void subtract(Values Column::*part, const SmallVector& coefficients,
                std::span<double> target) const;

  void exchange_state(Archive& archive, const std::string& name, const MethodContext& context);

 private:
  Comm comm_;
  std::size_t length_;
  std::vector<Column> columns_;
  std::size_t size_ = 0;
  std::size_t stale_ = 0;  // the newest columns, which the Gram matrix does not know yet
  SmallMatrix gram_;
  SmallVector products_{};
  std::vector<double> sums_;
};

extern template class AndersonHistory<float>;
extern template class AndersonHistory<double>;

}  // namespace aapdlp
