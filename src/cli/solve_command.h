#pragma once

#include <string>

#include "aapdlp/options.h"
#include "cli/commands.h"
#include "cli/paths.h"

// What `solve` shares with -AMPL, which takes the same options.

namespace aapdlp::cli {

/// Throws Error for a path that would otherwise fail only after the model has been read, or solved.
/// Messages write `dashes` before an option's name. `answer` is one more output, if any.
void check_paths(const Invocation& invocation, const std::string& dashes,
                 const NamedPath& answer = {});

/// `defaults` with the library's options among those given. The time limit is what is left of the
/// user's, since the library's clock starts at its call and the user's when the program did.
[[nodiscard]] Options solver_options(const Invocation& invocation, Options defaults = {});

}  // namespace aapdlp::cli
