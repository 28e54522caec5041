#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "blocks/incomplete_cholesky.h"
#include "parallel/index.h"
#include "parallel/memory.h"

namespace aapdlp {

/// A unit lower triangular matrix L with short columns, in single precision.
///
/// A loop over each column would spend its time on mispredicted ends and on waiting for the last
/// store. So this is one flat list of entries, in an order in which neighbours touch different
/// rows.
class FlatTriangle {
 public:
  /// L is diag(roots) `lower` diag(roots)^-1. Its row and column k act on entry `position[k]` of a
  /// vector.
  void assign(const LowerTriangle& lower, std::span<const double> roots,
              std::span<const Index> position);

  void solve(double* vector) const;                ///< v <- L^-1 v
  void solve_transposed(double* vector) const;     ///< v <- L^-T v
  void multiply_transposed(double* vector) const;  ///< v <- L'v

  [[nodiscard]] std::size_t size() const { return entries_.size(); }

 private:
  struct Entry {
    std::uint32_t row, column;
    float value;
  };

  Buffer<Entry> entries_;
};

}  // namespace aapdlp
