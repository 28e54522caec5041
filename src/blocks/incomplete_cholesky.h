#pragma once

#include <optional>
#include <span>
#include <vector>

namespace aapdlp {

/// The entries below the diagonal of a square matrix, by columns.
struct LowerTriangle {
  std::vector<int> start{0};
  std::vector<int> index;
  std::vector<double> value;

  [[nodiscard]] int columns() const { return static_cast<int>(start.size() - 1); }
};

/// Factorises a symmetric positive definite A, without pivoting, as L D L' = A + E with E positive
/// semidefinite. An entry s that is dropped from position (i, j) is added, as |s|, to the diagonal
/// in both i and j (Ajiz and Jennings' correction). A step that is safe with A is then safe with
/// the factor, whatever was dropped.
///
/// Small entries are dropped, and more if the budget requires: the first k columns of L have no
/// more entries than the first k `allowances` add up to. `diagonal` is A's, and becomes D. Returns
/// L, or nothing if rounding leaves a pivot that is not positive.
[[nodiscard]] std::optional<LowerTriangle> incomplete_cholesky(const LowerTriangle& matrix,
                                                               std::span<double> diagonal,
                                                               std::span<const int> allowances);

}  // namespace aapdlp
