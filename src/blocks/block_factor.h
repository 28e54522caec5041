#pragma once

#include <optional>
#include <span>
#include <vector>

#include "blocks/triangular.h"
#include "model/sparse.h"

namespace aapdlp {

/// The incomplete Cholesky factor of one block, diag(d) + sum of w_p a_p a_p' over its pieces a_p.
/// The pieces are fixed, and d and w change.
class BlockFactor {
 public:
  /// `rows` are in their order of elimination, and `place` gives each one's place in it. Each has
  /// an allowance of fill. The block has the rows `first_piece` to `end_piece` of `pieces`, which
  /// must outlive this.
  BlockFactor(std::vector<Index> rows, std::vector<int> allowances, std::span<const int> place,
              const SparseRows& pieces, Index first_piece, Index end_piece);

  /// Factorises as S^-1 L L' S^-1, and writes the diagonal of S to the block's rows of `scale`.
  /// `diagonal` is the whole matrix's, not d. What is dropped is judged in the `units` of the rows'
  /// duals. False if a pivot is not positive and in range.
  [[nodiscard]] bool factorise(std::span<const double> weights, std::span<const double> diagonal,
                               std::span<const double> units, std::span<float> scale);

  [[nodiscard]] UnitTriangular& lower() { return lower_; }
  [[nodiscard]] const UnitTriangular& lower() const { return lower_; }

 private:
  std::vector<Index> rows_;
  std::vector<int> allowances_;
  const SparseRows& pieces_;
  Index first_piece_, end_piece_;
  LowerTriangle matrix_;    // has values only while it is factorised
  std::vector<int> slots_;  // in the matrix, of each pair of entries of each piece
  UnitTriangular lower_;
};

/// 1 / sqrt(pivot), or nothing if single precision cannot hold it.
[[nodiscard]] std::optional<float> scale_of_pivot(double pivot);

}  // namespace aapdlp
