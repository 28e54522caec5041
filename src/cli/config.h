#pragma once

#include "cli/commands.h"
#include "parallel/comm.h"

namespace aapdlp::cli {

/// `flags`, with what its --config file sets and the flags do not. A fault in the file is a
/// UsageError that gives the file, the line and the cause. Nothing here communicates.
[[nodiscard]] Invocation with_config(Invocation flags);

/// The same on every rank. Collective; rank 0 reads the file.
[[nodiscard]] Invocation with_config(const Comm& comm, Invocation flags);

}  // namespace aapdlp::cli
