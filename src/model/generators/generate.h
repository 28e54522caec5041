#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/lp.h"
#include "parallel/comm.h"

namespace aapdlp {

[[nodiscard]] std::vector<std::string> generator_families();

struct Generated {
  Lp lp;
  std::optional<double> optimum;  ///< where the construction gives it
};

/// A feasible and bounded model with about `nonzeros` entries, of which each rank makes only its
/// slice. It is the same, bit for bit, on any number of ranks. Collective. An unknown family or a
/// size out of range is a UsageError.
[[nodiscard]] Generated generate(const Comm& comm, const std::string& family, std::int64_t nonzeros,
                                 std::uint64_t seed);

}  // namespace aapdlp
