#pragma once

#include <span>
#include <vector>

#include "blocks/flat_triangle.h"
#include "blocks/panel_factor.h"
#include "blocks/short_columns.h"
#include "model/sparse.h"

namespace aapdlp {

/// The incomplete Cholesky factor of one block, diag(d) + sum of w_p a_p a_p' over its pieces a_p.
/// The pieces are fixed, and d and w change.
class BlockFactor {
 public:
  /// `rows` are in their order of elimination, and `place` gives each one's place in it. The last
  /// `border` of them are not eliminated. Each has an allowance of fill. The block has the rows
  /// `first_piece` to `end_piece` of `pieces`, which must outlive this.
  BlockFactor(std::vector<Index> rows, int border, std::vector<int> allowances,
              std::span<const int> place, const SparseRows& pieces, Index first_piece,
              Index end_piece);

  /// Factorises as S^-1 L L' S^-1, and writes the diagonal of S to the block's rows of `scale`.
  /// `diagonal` is the whole matrix's, not d. What is dropped is judged in the `units` of the rows'
  /// duals. The border keeps those units: they are its scales, and must be exact in single
  /// precision. False if a pivot is not positive and in range.
  [[nodiscard]] bool factorise(std::span<const double> weights, std::span<const double> diagonal,
                               std::span<const double> units, std::span<float> scale,
                               const BlockTuning& tuning, FactorWork& work);

  [[nodiscard]] std::span<const Index> border() const { return std::span(rows_).last(border_); }
  /// The Schur complement that `factorise` left, numbered as `border` is.
  [[nodiscard]] std::vector<SymmetricEntry> take_complement() {
    return trailing_.take_complement();
  }

  /// The two halves of v <- (L L')^-1 v. The first leaves the right-hand side of the border's
  /// system in its rows, and the second needs the solution there.
  void solve_forward(double* vector);
  void solve_backward(double* vector);
  void multiply_transposed(double* vector);  ///< v <- L'v, but for the border

  /// The entries of L.
  [[nodiscard]] std::size_t size() const { return flat_.size() + trailing_.size(); }

 private:
  /// The trailing factor works on a compact copy of its rows, in the units of their duals.
  struct TrailingRow {
    Index row;
    double to_units;
  };

  void assemble(std::span<const double> weights, std::span<const double> units);

  [[nodiscard]] bool factorise_trailing(PartialFactor partial, std::vector<double> diagonal,
                                        const BlockTuning& tuning, FactorWork& work);
  /// In `trailing_vector_`.
  [[nodiscard]] int first_border() const {
    return PanelFactor::padded(static_cast<int>(trailing_rows_.size()));
  }
  void read_border(const double* vector);

  std::vector<Index> rows_;
  int border_;
  std::vector<int> allowances_;
  const SparseRows& pieces_;
  Index first_piece_, end_piece_;
  LowerTriangle matrix_;    // has values only while it is factorised
  std::vector<int> slots_;  // in the matrix, of each pair of entries of each piece
  FlatTriangle flat_;
  PanelFactor trailing_;
  std::vector<TrailingRow> trailing_rows_;  // without the border
  std::vector<double> trailing_vector_;
};

/// scales = 1 / sqrt(pivots). False if single precision cannot hold one.
[[nodiscard]] bool scales_of_pivots(std::span<const double> pivots, std::span<float> scales);

}  // namespace aapdlp
