#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "blocks/incomplete_cholesky.h"

namespace aapdlp {

/// A matrix whose short columns have been eliminated.
struct PartialFactor {
  LowerTriangle lower;        ///< L, with the trailing columns empty
  std::vector<int> trailing;  ///< the long columns, all that those would update, and the border

  // The rest is numbered as `trailing` is.
  LowerTriangle complement;  ///< the Schur complement
  std::vector<std::int64_t> allowances;
};

/// Each column has an allowance of entries, and what it does not use goes to the later ones.
/// `diagonal` holds the matrix's diagonal. On return it holds the pivots D of the eliminated
/// columns, and the Schur complement's diagonal in the trailing ones.
/// The last `border` columns are all trailing. Returns nothing if rounding leaves a pivot that is
/// not positive.
[[nodiscard]] std::optional<PartialFactor> eliminate_short_columns(const LowerTriangle& matrix,
                                                                   std::span<double> diagonal,
                                                                   std::span<const int> allowances,
                                                                   int border,
                                                                   const BlockTuning& tuning);

}  // namespace aapdlp
