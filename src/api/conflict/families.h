#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "aapdlp/solve.h"
#include "parallel/comm.h"
#include "parallel/index.h"

namespace aapdlp {

/// The name with * for its indices: for all that its brackets hold, or else for each number.
/// "balance(north,7)" gives "balance(*)", and "flow_3_t12" gives "flow_*_t*".
[[nodiscard]] std::string family_of(std::string_view name);

/// The `most` largest families among the rows or the columns that have a nonzero multiplier.
/// `name_of` takes a local index into `multipliers` and `bounds`. A family that no rank
/// has among its hundred largest is missed. Collective, and the same on every rank.
[[nodiscard]] std::vector<Conflict::Family> largest_families(
    const Comm& comm, const std::function<std::string(Index)>& name_of,
    std::span<const double> multipliers, std::span<const double> bounds, std::size_t most);

}  // namespace aapdlp
