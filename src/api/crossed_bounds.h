#pragma once

#include <string>
#include <vector>

#include "model/lp.h"
#include "parallel/comm.h"

// Bounds of columns and rows that leave no room. Every call is collective.

namespace aapdlp {

/// Makes equal the bounds that cross by no more than presolve puts down to rounding. If there are
/// any, a notice of them takes the place of an earlier one in `notices`, on every rank.
void forgive_rounding_in_bounds(const Comm& comm, Lp& lp, std::vector<std::string>& notices);

/// A sentence that names a column or row whose bounds leave no room; empty if none does.
[[nodiscard]] std::string crossed_bounds(const Comm& comm, const Lp& lp);

}  // namespace aapdlp
