#pragma once

#include <array>
#include <vector>

#include "kernels/assignment.h"

namespace aapdlp {

/// The ranks that own the neighbours of a row or column.
struct Connectivity {
  int ranks = 0;         ///< counted only if it is split, and otherwise 0
  bool crosses = false;  ///< one of them is not its own
};

/// Of each of the Extraction's items, in one pass over the entries. Collective.
[[nodiscard]] std::array<std::vector<Connectivity>, 2> connectivity(const Problem& problem,
                                                                    const Extraction& part,
                                                                    const Assignment& assignment);

}  // namespace aapdlp
