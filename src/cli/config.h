#pragma once

#include "cli/commands.h"
#include "parallel/comm.h"

namespace aapdlp::cli {

/// `flags`, with what its --config file sets and the flags do not. Collective; rank 0 reads the
/// file. A fault in it is a UsageError that gives the file, the line and the cause.
[[nodiscard]] Invocation with_config(const Comm& comm, Invocation flags);

}  // namespace aapdlp::cli
