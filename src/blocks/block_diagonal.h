#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "blocks/block_choice.h"
#include "blocks/block_factor.h"

namespace aapdlp {

/// A block-diagonal matrix over some rows of one rank, and its factors:
///
///     M = diag(d) + sum of w_p a_p a_p' = S^-1 L L' S^-1,
///
/// with L lower triangular and S diagonal. A *piece* a_p is what one column of K has in one
/// block, if that is two entries or more. Nothing here communicates.
class BlockDiagonal {
 public:
  /// Chooses the blocks. Row j of `columns` holds column j's entries in the rows of M, and
  /// `row_lengths` are those rows' nonzeros in K.
  BlockDiagonal(const SparseRows& columns, std::span<const Index> row_lengths,
                RowRange inequalities, const BlockTuning& tuning);
  BlockDiagonal(const BlockDiagonal&) = delete;
  BlockDiagonal& operator=(const BlockDiagonal&) = delete;

  [[nodiscard]] const SparseRows& pieces() const { return pieces_; }
  [[nodiscard]] std::span<const Index> column_of_piece() const { return column_of_piece_; }

  /// For the weights w. `diagonal` holds d, and receives M's own diagonal. The factors are
  /// those of a matrix that is at least M, and nearest it in the `units` of the rows' duals. False
  /// if M is not positive definite to working precision; they cannot be used then.
  [[nodiscard]] bool factorise(std::span<const double> weights, std::span<double> diagonal,
                               std::span<const double> units, FactorWork& work);

  /// The diagonal of S.
  [[nodiscard]] const float* scale() const { return scale_.data(); }
  /// v <- (L L')^-1 v, so that M^-1 b is S solve(S b).
  void solve(double* vector);
  /// v <- L'v, so that |b|_M is the length of L' S^-1 b.
  void multiply_transposed(double* vector);

  [[nodiscard]] std::int64_t blocks() const { return std::ssize(blocks_); }
  /// The entries of L.
  [[nodiscard]] std::int64_t fill() const;

 private:
  BlockTuning tuning_;
  SparseRows pieces_;  // block by block
  std::vector<Index> column_of_piece_;
  std::vector<BlockFactor> blocks_;
  std::vector<float> scale_;
};

}  // namespace aapdlp
