#pragma once

#include <string>
#include <vector>

#include "cli/commands.h"
#include "parallel/comm.h"

namespace aapdlp::cli {

/// `aapdlp STUB -AMPL`: solves STUB.nl and writes STUB.sol. It succeeds whatever the status, since
/// clients read no answer after another exit code. Collective; rank 0's options count.
ExitCode run_ampl(const Comm& comm, std::vector<std::string> arguments);

}  // namespace aapdlp::cli
