#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "blocks/incomplete_cholesky.h"

namespace aapdlp {

/// An incomplete factor L D L' in *panels*: four consecutive columns of L with one list of rows.
/// Neighbouring long columns have nearly the same rows, so an index then serves four entries, and
/// they fill a SIMD register. L is kept in single precision.
class PanelFactor {
 public:
  static constexpr int width = 4;

  /// A row is dropped from a panel if its four entries are small, or if the budget requires: the
  /// first k columns have no more entries in such rows than the first k `allowances` add up to.
  /// Repeated entries are summed. The columns from `first_border` on, which must start a
  /// panel, are not eliminated. False if rounding leaves a pivot that is not positive.
  [[nodiscard]] bool factorise(const LowerTriangle& matrix, std::vector<double> diagonal,
                               std::span<const std::int64_t> allowances, int first_border,
                               const BlockTuning& tuning, FactorWork& work);
  /// The border's Schur complement, numbered from `first_border`.
  [[nodiscard]] std::vector<SymmetricEntry> take_complement() { return std::move(complement_); }

  /// The least whole number of panels' columns that holds `columns`.
  [[nodiscard]] static int padded(int columns) { return (columns + width - 1) / width * width; }

  // A vector has whole panels. The two halves of a solve leave the border's right-hand side there,
  // and read its solution.
  void solve_forward(double* vector) const;        ///< v <- (L D)^-1 v
  void solve_backward(double* vector) const;       ///< v <- L^-T v
  void multiply_transposed(double* vector) const;  ///< v <- D^1/2 L'v, but for the border

  /// The entries of L below the panels' own rows, zeros included.
  [[nodiscard]] std::size_t size() const { return width * rows_.size(); }

 private:
  class Factorisation;

  struct Panel {
    std::array<double, width> inverse_pivots;
    float l10, l20, l21, l30, l31, l32;  // L within the panel's own rows
    std::uint32_t first, end;            // in `rows_` and `values_`
  };

  /// The panel's columns times a vector, over the rows below it.
  void multiply_below(const Panel& panel, const double* vector,
                      std::array<double, width>& products) const;

  std::vector<Panel> panels_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::array<float, width>> values_;
  std::vector<SymmetricEntry> complement_;
};

}  // namespace aapdlp
