#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "blocks/block_choice.h"
#include "blocks/block_factor.h"

namespace aapdlp {

/// The rows that a rank shares with others. Its *ghosts* are rows of other ranks in which its
/// columns have entries; they are numbered after its own.
struct Border {
  std::vector<Index> rows;  ///< ascending, so that all the ghosts come last
  Index ghosts = 0;
};

/// A block-diagonal matrix over some rows of one rank, and its factors:
///
///     M = diag(d) + sum of w_p a_p a_p' = S^-1 L L' S^-1,
///
/// with L lower triangular and S diagonal. A *piece* a_p is what one column of K has in one
/// block, if that is two entries or more. The border is not eliminated, and its part of S is its
/// units. Nothing here communicates.
class BlockDiagonal {
 public:
  /// Chooses the blocks. Row j of `columns` holds column j's entries in the rows of M, and
  /// `row_lengths` are the nonzeros in K of those that are no ghosts.
  BlockDiagonal(const SparseRows& columns, std::span<const Index> row_lengths,
                RowRange inequalities, const BlockTuning& tuning, Border border = {});
  BlockDiagonal(const BlockDiagonal&) = delete;
  BlockDiagonal& operator=(const BlockDiagonal&) = delete;

  [[nodiscard]] const SparseRows& pieces() const { return pieces_; }
  [[nodiscard]] std::span<const Index> column_of_piece() const { return column_of_piece_; }

  /// For the weights w. `diagonal` holds d, and receives M's own diagonal. The factors are
  /// those of a matrix that is at least M, and nearest it in the `units` of the rows' duals, which
  /// on the border must be exact in single precision. False if M is not positive definite to
  /// working precision; they cannot be used then.
  [[nodiscard]] bool factorise(std::span<const double> weights, std::span<double> diagonal,
                               std::span<const double> units, FactorWork& work);

  /// The diagonal of S.
  [[nodiscard]] const float* scale() const { return scale_.data(); }
  /// The border's Schur complement, in its units and numbered as its rows are. Each factorisation
  /// gives it once.
  [[nodiscard]] std::vector<SymmetricEntry> take_complement() { return std::move(complement_); }

  /// The two halves of v <- (L L')^-1 v, so that M^-1 b is S solve(S b). The first leaves the
  /// right-hand side of the border's system in its rows, and the second needs the solution there.
  void solve_forward(double* vector);
  void solve_backward(double* vector);
  /// v <- L'v, but for the border. Without one, |b|_M is the length of L' S^-1 b.
  void multiply_transposed(double* vector);

  [[nodiscard]] const Border& border() const { return border_; }
  [[nodiscard]] std::int64_t blocks() const { return std::ssize(blocks_); }
  /// The entries of L.
  [[nodiscard]] std::int64_t fill() const;

 private:
  void collect_complement(std::span<const double> diagonal, std::span<const double> units);

  BlockTuning tuning_;
  Border border_;
  std::vector<SymmetricEntry> complement_;
  SparseRows pieces_;  // block by block
  std::vector<Index> column_of_piece_;
  std::vector<BlockFactor> blocks_;
  std::vector<float> scale_;
};

}  // namespace aapdlp
