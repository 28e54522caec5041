#pragma once

#include <limits>
#include <vector>

#include "blocks/block_tuning.h"

// A symmetric positive definite A is factorised, without pivoting, as L D L' = A + E with E
// positive semidefinite. An entry s that is dropped from position (i, j) is added, as |s|, to the
// diagonal in both i and j (Ajiz and Jennings' correction). A step that is safe with A is then safe
// with the factor, whatever was dropped. It takes two stages:
//
//     short_columns   eliminates the columns with few entries, one by one
//     panel_factor    factorises the trailing submatrix that is left, four columns at a time
//
// The last rows may be a *border*, which is not eliminated. What is left of it is its Schur
// complement.

namespace aapdlp {

/// Counts the rows of panels that a factorisation updates. It fails once they are too many.
struct FactorWork {
  double most_updates = std::numeric_limits<double>::infinity();
  double updates = 0;
};

/// An entry of a symmetric matrix. Off the diagonal it stands for its mirror image too.
struct SymmetricEntry {
  int row, column;
  double value;
};

/// The entries below the diagonal of a square matrix, by columns.
struct LowerTriangle {
  std::vector<int> start{0};
  std::vector<int> index;
  std::vector<double> value;

  [[nodiscard]] int columns() const { return static_cast<int>(start.size() - 1); }
  void end_column() { start.push_back(static_cast<int>(index.size())); }
};

}  // namespace aapdlp
