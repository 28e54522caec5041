#pragma once

#include <string>

#include "model/lp.h"
#include "parallel/comm.h"

namespace aapdlp {

/// A sentence that names a column or row whose bounds leave no room; empty if none does.
/// Collective.
[[nodiscard]] std::string crossed_bounds(const Comm& comm, const Lp& lp);

}  // namespace aapdlp
