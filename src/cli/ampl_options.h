#pragma once

#include <string>
#include <vector>

#include "cli/commands.h"

namespace aapdlp::cli {

/// What a client of AMPL's protocol asks for.
struct AmplRequest {
  Invocation solve;    ///< of STUB.nl
  std::string answer;  ///< STUB.sol
  int ranks = 0;       ///< 0 if it does not say
  bool relax = false;
  bool gave_extension = false;  ///< as Pyomo and JuMP do, and AMPL does not
};

/// Whether the arguments, without the program's name, are STUB -AMPL and perhaps options.
[[nodiscard]] bool is_ampl_call(const std::vector<std::string>& arguments);

/// Those arguments, with the words of the variable aapdlp_options ahead of their own options.
[[nodiscard]] std::vector<std::string> with_ampl_variable(std::vector<std::string> arguments);

/// Options are `name=value` or `name value`, and the last of each counts. Throws UsageError for one
/// that `solve` does not take.
[[nodiscard]] AmplRequest parse_ampl_call(const std::vector<std::string>& arguments);

}  // namespace aapdlp::cli
