#pragma once

#include <cstddef>
#include <cstdint>

#include "parallel/split.h"

// Checks of counts that grow with the model and must fit a narrower type; see also index.h.

namespace aapdlp {

/// As MPI takes it. Throws Error, on this rank, if there are too many items for one message.
[[nodiscard]] int message_length(std::size_t items);

/// Throws Error, naming `cure`, if `count` of `what` are more than `most`.
void require_at_most(std::int64_t count, std::int64_t most, const char* what, const char* cure);

/// The Split of a vector that holds more than the model's rows or columns: padding, and partial
/// sums. Throws Error on all ranks if its places do not fit an Index. Collective.
[[nodiscard]] Split padded_split(const Comm& comm, std::size_t local_count);

}  // namespace aapdlp
